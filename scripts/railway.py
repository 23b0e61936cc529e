"""Generate a synthetic railway that is ready for tim-vs."""

import argparse
import sys
from pathlib import Path

from environment import CHECKOUT, enter


def main() -> int:
    enter()
    from timvs.commands.failures import exit_status_of
    from timvs.commands.railway import make_railway
    from timvs.examples.railway import DEFAULT_TRIPS

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=CHECKOUT / "datasets" / "railway",
        help="default: datasets/railway",
    )
    parser.add_argument("--seed", type=int, default=0, help="default: %(default)s")
    parser.add_argument(
        "--trips", type=int, default=DEFAULT_TRIPS, help="about so many; default: %(default)s"
    )
    options = parser.parse_args()
    return exit_status_of(
        lambda: make_railway(options.folder, seed=options.seed, trips=options.trips)
    )


if __name__ == "__main__":
    sys.exit(main())

"""Generate a synthetic railway that is ready for tim-vs."""

import argparse
import sys
from pathlib import Path

from environment import CHECKOUT, enter


def main() -> int:
    enter()
    from timvs.commands.console import exit_status_of, show_warnings
    from timvs.examples.railway import DEFAULT_TRIPS, write_railway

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
    show_warnings()
    return exit_status_of(
        lambda: write_railway(options.folder, seed=options.seed, trips=options.trips)
    )


if __name__ == "__main__":
    sys.exit(main())

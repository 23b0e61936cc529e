"""The `timvs` command, which the scripts and the make targets also go through."""

import argparse
import importlib
import os
from collections.abc import Sequence
from pathlib import Path

from timvs.commands import console
from timvs.commands.failures import exit_status_of
from timvs.commands.targets import TARGETS, Target
from timvs.dataset.folder import CONFIG_DIR, CONFIG_FILE, Dataset
from timvs.support.errors import InputError, place
from timvs.version import __version__

_GTFS = "gtfs"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one target, and return the exit status."""
    parser = _parser()
    options = parser.parse_intermixed_args(arguments)
    if options.make_fragment:
        console.say(str(CONFIG_DIR / "tim-vs.mk"))
        return 0
    if options.target is None:
        parser.error("name a target; timvs --help lists them")

    name, words = options.target, options.words
    if name == _GTFS:
        name = "tim-vs-gtfs"
        if words and ("=" not in words[0] or os.path.exists(words[0])):  # noqa: PTH110
            words[0] = f"tim_vs_gtfs_feed={words[0]}"

    def run() -> None:
        dataset = _dataset(TARGETS[name], options.folder, words)
        importlib.import_module(f"timvs.commands.{TARGETS[name].module}").run(dataset)

    return exit_status_of(run)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="timvs",
        usage="timvs TARGET [-C DATASET] [CONFIG] [setting=value ...]\n"
        "       timvs gtfs FEED [-C FOLDER] [setting=value ...]",
        description="Plan timetable and vehicles together, for a LinTim dataset or a GTFS feed.",
        epilog="targets:\n" + "\n".join(f"  {name:20}{t.job}" for name, t in TARGETS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "target", nargs="?", choices=[*TARGETS, _GTFS], metavar="TARGET", help="see below"
    )
    parser.add_argument("words", nargs="*", metavar="setting=value", help="see tim-vs-help")
    parser.add_argument("-C", dest="folder", metavar="DATASET", type=Path, help="its folder")
    parser.add_argument("--version", action="version", version=f"timvs {__version__}")
    parser.add_argument(
        "--make-fragment", action="store_true", help="print the path for a Makefile to include"
    )
    return parser


def _dataset(target: Target, folder: Path | None, words: list[str]) -> Dataset:
    root, config_file = folder or Path(), None
    if not root.is_dir() and (root.exists() or not target.imports):
        raise InputError(f"{place(root)} is not a folder. Give -C the folder of a dataset.")
    if words and ("=" not in words[0] or os.path.isfile(root / words[0])):  # noqa: PTH113
        config_file = (root / words.pop(0).replace("\\", "/")).absolute()
        if not config_file.is_file():
            raise InputError(
                f"{place(config_file)} is missing. Name a .cnf file, or write setting=value."
            )
        if folder is None and config_file.parent.name == CONFIG_FILE.parent.name:
            root = config_file.parents[1]
    overrides: dict[str, str] = {}
    for word in words:
        key, equals, text = word.partition("=")
        if not key or not equals:
            raise InputError(f"{word!r} is not of the form setting=value.")
        overrides[key.strip()] = text
    needs_config = target.needs_dataset and not target.imports
    return Dataset.open(root, overrides, config_file, needs_config=needs_config)

"""tim-vs-help: targets and settings, with defaults."""

from timvs.commands.console import say
from timvs.commands.targets import TARGETS
from timvs.dataset.folder import Dataset
from timvs.settings.catalogue import SECTIONS


def run(dataset: Dataset) -> None:
    say("Targets, as in `make TARGET setting=value` or `timvs TARGET setting=value`:")
    for name, target in TARGETS.items():
        say(f"  {name:22}{target.job}")
    say("\nSettings with their defaults. Config.cnf, a preset and the command line override")
    say("them, in that order.")
    for section in SECTIONS:
        say(f"\n{(section.__doc__ or '').splitlines()[0]}")
        for item in section.declarations():
            default = item.kind.format(item.default) or "(unset)"
            entry = dataset.config.get(item.name.lower())
            here = f"   [here: {entry.text}]" if entry and entry.text != default else ""
            say(f"  {item.name} = {default}{here}\n      {item.help}")

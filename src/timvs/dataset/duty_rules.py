"""The rules for a dataset's duties: a set of them, and over it the single settings."""

import logging
import os
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path

from timvs.dataset.folder import CONFIG_DIR, Dataset
from timvs.lintim.config import read_config
from timvs.problem.duty_rules import DutyRules
from timvs.settings.catalogue import nearest
from timvs.settings.duties import PREFIX, RULE_SET, DutySettings, seconds_in
from timvs.settings.goal import PlanningSettings
from timvs.settings.section import Config, Entry
from timvs.support.errors import InputError, place

log = logging.getLogger(__name__)

RULE_KEYS = tuple(PREFIX + field.name for field in fields(DutyRules))
_LISTS = {"stint_breaks": "+", "rests": ":"}

Contradiction = tuple[tuple[str, ...], str]
"""The names of some rules, and why they cannot all hold."""


def read_duty_rules(dataset: Dataset) -> DutyRules:
    path = rule_set_file(dataset)
    of_set = _read_rule_set(path) if path else {}
    return rules_of({**of_set, **dataset.config})


def rules_of(config: Config) -> DutyRules:
    """The rules that some settings give, unless they contradict each other."""
    rules = _parsed(config)
    _refuse(_contradictions(rules), config)
    return rules


def rule_texts(rules: DutyRules) -> dict[str, str]:
    """The settings that give these rules."""
    values = {field.name: getattr(rules, field.name) for field in fields(rules)}
    for name, joiner in _LISTS.items():
        values[name] = ", ".join(joiner.join(map(str, group)) for group in values[name])
    texts = DutySettings(**{PREFIX + name: value for name, value in values.items()}).texts()
    return {key: texts[key] for key in RULE_KEYS}


def saved_duty_settings(dataset: Dataset) -> dict[str, str]:
    """Those that repeat a run without a user's file of rules; none for a run without duties."""
    if not dataset.settings(PlanningSettings).tim_vs_duties:
        return {}
    path = rule_set_file(dataset)
    name = path.stem if path and path in shipped_rule_sets().values() else ""
    return {RULE_SET: name, **rule_texts(read_duty_rules(dataset))}


def shipped_rule_sets() -> dict[str, Path]:
    return {path.stem: path for path in sorted((CONFIG_DIR / "duty-rules").glob("*.cnf"))}


def rule_set_file(dataset: Dataset) -> Path | None:
    """The file of the set that is named. It is looked for in the dataset and, if the command line
    names it, then in the working directory.
    """
    if (entry := dataset.config.get(RULE_SET)) is None:
        return None
    name = DutySettings.read({RULE_SET: entry}).tim_vs_duty_rules
    if name is None:
        return None
    if shipped := shipped_rule_sets().get(name.lower()):
        return shipped
    homes = [dataset.root, *[Path.cwd()] * (RULE_SET in map(str.lower, dataset.overrides))]
    paths = (home / name.replace("\\", "/") for home in homes)
    if path := next(filter(os.path.isfile, paths), None):
        return path
    raise InputError(
        f"{entry.origin}: {RULE_SET} cannot be {name[:80]!r}, for there is no such file. "
        f"Give {', '.join(shipped_rule_sets())} or the path of a file."
    )


def _read_rule_set(path: Path) -> dict[str, Entry]:
    """A set has the form of Config.cnf, and its keys may leave out their common beginning."""
    config: dict[str, Entry] = {}
    for entry in read_config(path):
        key = PREFIX + entry.key.lower().removeprefix(PREFIX)
        if key in RULE_KEYS:
            config[key] = entry
        elif entry.text is None:
            log.warning(
                "%s is no rule, and is taken for a title. Mend it, or start it with #.",
                entry.origin,
            )
        elif entry.key.lower() != "setting-name":
            raise InputError(
                f"{entry.origin}: {entry.key[:60]} is no rule for duties. Did you mean "
                f"{nearest(key)}? tim-vs-help lists them all."
            )
    if not config:
        raise InputError(
            f"{place(path)}: the file has no rules. Write lines such as `{PREFIX}max_work; 36000`."
        )
    _refuse(_limits_out_of_order(_parsed(config), config), config)
    return config


def _parsed(config: Config) -> DutyRules:
    settings = DutySettings.read(config)
    values = {key.removeprefix(PREFIX): getattr(settings, key) for key in RULE_KEYS}
    for name, joiner in _LISTS.items():
        values[name] = seconds_in(values[name], joiner)
    return DutyRules(**values)


def _contradictions(rules: DutyRules) -> Iterator[Contradiction]:
    for limit in ("max_work", "max_spread"):
        if rules.sign_on + rules.sign_off >= getattr(rules, limit):
            yield (limit, "sign_on", "sign_off"), "signing on and off leaves no time to drive"
    if rules.least_rest > rules.long_rest:
        yield ("least_rest", "long_rest"), "the shortest rest is longer than a long one"
    for work, rest in rules.rests:
        if rest and work <= rules.max_work and rules.long_rest >= rules.split:
            yield ("split", "long_rest", "rests"), "rest is due, but every long rest is a split"
        if rest >= rules.max_spread and work <= rules.max_work:
            yield ("rests", "max_spread"), "the rest that is due fills the whole duty"


def _limits_out_of_order(rules: DutyRules, config: Config) -> Iterator[Contradiction]:
    """A limit that another keeps out of reach is a slip if one set states both. Otherwise it is
    none: whoever lowers one limit need not lower those that it bounds.
    """
    for part, whole in (
        ("max_stint", "max_driving"),
        ("max_driving", "max_work"),
        ("max_driving", "max_spread"),
        ("max_work", "max_spread"),
    ):
        are_stated = PREFIX + part in config and PREFIX + whole in config
        if are_stated and getattr(rules, part) > getattr(rules, whole):
            yield (part, whole), "the first limits a part of the second, and so cannot be larger"


def _refuse(contradictions: Iterator[Contradiction], config: Config) -> None:
    for names, cause in contradictions:
        keys, texts = [PREFIX + name for name in names], DutySettings.read(config).texts()
        keys.sort(key=lambda key: key not in config)
        origins = [config[key].origin if key in config else "the default" for key in keys]
        others = [f"{k} = {texts[k]} ({at})" for k, at in zip(keys[1:], origins[1:], strict=True)]
        raise InputError(
            f"{origins[0]}: {keys[0]} = {texts[keys[0]]} contradicts {' and '.join(others)}: "
            f"{cause}. Change one of them."
        )

"""tim-vs-batch: every combination of some settings, over one dataset or several."""

from collections import Counter
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from timvs.batch.results_file import FAILED, NO_PLAN, STATUS
from timvs.batch.run_types import run_type
from timvs.batch.runs import Batch
from timvs.batch.sweep import combinations, parse_sweep
from timvs.commands.console import say, say_written
from timvs.dataset.folder import CONFIG_FILE, Dataset
from timvs.settings.batch import BatchSettings
from timvs.settings.catalogue import PLAN_SECTIONS, by_key, nearest
from timvs.settings.gtfs import FeedSettings
from timvs.settings.section import Entry
from timvs.support.errors import InputError, NoPlanError, place

FOLDER = "batch"
_DATASET, _PRESET = "dataset", "tim_vs_preset"
_OF_THE_BATCH = ("tim_vs_output_dir", "tim_vs_results_file", "tim_vs_periodic")
_EXAMPLE = 'Write it like tim_vs_sweep="tim_vs_start=IS1,IS2 tim_vs_seed=1..5".'


def run(dataset: Dataset) -> None:
    @cache
    def base(folder: str | None, preset: str | None) -> Dataset:
        return _base(dataset, folder, preset)

    variants = []
    for values in combinations(_axes(dataset)):
        folder = values.pop(_DATASET, None)
        variant = base(folder, values.get(_PRESET)).changed(**{"tim_vs_threads": "1"} | values)
        variants.append((variant, [variant.root.resolve().name, *values.values()]))
    batch = Batch.open(dataset, FOLDER)
    statuses = Counter(row[STATUS] for row in batch.complete(batch.runs(variants), say))
    say(", ".join(f"{count:,} {status}" for status, count in statuses.most_common()))
    say_written([batch.results.path])
    if statuses.keys() <= {FAILED, NO_PLAN}:
        raise NoPlanError(f"no run has found a plan; {place(batch.results.path)} has the reasons.")


def _axes(dataset: Dataset) -> Mapping[str, list[str]]:
    """The sweep, with every name and value checked, so that no slip shows only after hours."""
    sweep = dataset.settings(BatchSettings).tim_vs_sweep
    if sweep is None:
        raise InputError(f"tim_vs_sweep is not set, so there is nothing to vary. {_EXAMPLE}")
    origin = f"{dataset.config['tim_vs_sweep'].origin}: tim_vs_sweep"
    try:
        axes = parse_sweep(sweep)
    except ValueError as error:
        raise InputError(f"{origin}: {error}. {_EXAMPLE}") from None
    for section in PLAN_SECTIONS:
        dataset.settings(section)
    sections = {d.name.lower(): s for s in run_type(dataset).sections for d in s.declarations()}
    for name in [name for name in axes if name != _DATASET]:
        if name in _OF_THE_BATCH:
            raise InputError(f"{origin}: {name} holds for the whole batch. Give it outside.")
        if name.lower() in FeedSettings().texts():
            raise InputError(
                f"{origin}: {name} takes effect only at the import. Import the feed into a folder "
                f"for each value, and sweep {_DATASET} over those."
            )
        for value in axes[name]:
            config = by_key([Entry(name, value, origin)])
            if (key := next(iter(config))) not in sections:
                raise InputError(
                    f"{origin}: {name} is not a setting that tim-vs reads. Did you mean "
                    f"{nearest(name)}, or {_DATASET}?"
                )
            sections[key].read(config)
    return axes


def _base(owner: Dataset, folder: str | None, preset: str | None) -> Dataset:
    """A dataset with its own Config.cnf, a preset, and the batch's command line."""
    overrides = {**owner.overrides, **({} if preset is None else {_PRESET: preset})}
    if folder is None:
        is_dataset = owner.source(owner.paths.default_events_expanded_file).exists()
        return owner if is_dataset and preset is None else Dataset.open(owner.root, overrides)
    root = (owner.root / Path(folder.replace("\\", "/")).expanduser()).resolve()
    if not (root / CONFIG_FILE).is_file():
        raise InputError(
            f"tim_vs_sweep: {folder} is no dataset, since {place(root / CONFIG_FILE)} is missing. "
            "Give folders as seen from the one in which the batch runs."
        )
    others = {key: text for key, text in overrides.items() if key.lower() not in _OF_THE_BATCH}
    return Dataset.open(root, others)

"""What scripts/railway.py does: invent a railway, and prepare it for tim-vs."""

from pathlib import Path

from timvs.commands.prepare import prepare
from timvs.dataset.folder import Dataset
from timvs.examples.railway import DEFAULT_TRIPS, write_railway


def make_railway(folder: Path, *, seed: int = 0, trips: int = DEFAULT_TRIPS) -> None:
    write_railway(folder, seed=seed, trips=trips)
    prepare(Dataset.open(folder, {"tim_vs_seed": str(seed)}), is_quick=True, afresh=True)

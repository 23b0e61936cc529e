"""The fixed times that are in force, for preparation and planning alike."""

import logging
import os

from timvs.dataset.folder import Dataset
from timvs.lintim.fixed_times import read_fixed_times
from timvs.lintim.table import Table
from timvs.settings.basis import Basis
from timvs.support.errors import place

log = logging.getLogger(__name__)


def fixed_times(dataset: Dataset) -> Table | None:
    """Published datasets ask for fixed times without having the file, so that only warns."""
    if not dataset.settings(Basis).tim_respect_fixed_times:
        return None
    path = dataset.source(dataset.paths.filename_tim_fixed_times)
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on overlong names)
        log.warning(
            "%s is missing, so no event is fixed, though tim_respect_fixed_times is true.",
            place(path),
        )
        return None
    if not len(table := read_fixed_times(path)):
        log.warning("%s has no rows, so no event is fixed.", place(path))
    return table

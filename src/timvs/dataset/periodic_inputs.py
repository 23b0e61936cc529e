"""From a dataset's files and settings to what the steps from lines to trips work on."""

from dataclasses import dataclass
from functools import cached_property

from timvs.dataset.folder import Dataset
from timvs.lintim import lines, ptn
from timvs.lintim.periodic import read_periodic_network
from timvs.lintim.table import Table
from timvs.prepare.lines import Legs
from timvs.prepare.network import PeriodicNetwork
from timvs.settings.basis import Basis
from timvs.settings.periodic import PeriodSettings
from timvs.support.arrays import Ints

STATE_FILE = "basis/State-Config.cnf"
"""Where LinTim's steps leave settings for later ones."""


@dataclass(frozen=True)
class PeriodicInputs:
    """Each file is read when it is first needed, and only once."""

    dataset: Dataset

    @cached_property
    def basis(self) -> Basis:
        return self.dataset.settings(Basis)

    @cached_property
    def period(self) -> int:
        return self.dataset.settings(PeriodSettings).period(self.basis.time_units_per_minute)

    @cached_property
    def stops(self) -> Table:
        return ptn.read_stops(self.dataset.source(self.dataset.paths.default_stops_file))

    @cached_property
    def lines(self) -> Table:
        return lines.read_line_concept(self.dataset.source(self.dataset.paths.default_lines_file))

    @cached_property
    def legs(self) -> Legs:
        return lines.legs_of(self.lines, self._edges, undirected=self.basis.ptn_is_undirected)

    @cached_property
    def headways(self) -> Ints:
        """One for each leg."""
        path = self.dataset.source(self.dataset.paths.default_headways_file)
        return lines.read_headways(path, self._edges, self.legs, self.period)

    @cached_property
    def network(self) -> PeriodicNetwork:
        source, paths = self.dataset.source, self.dataset.paths
        return read_periodic_network(
            source(paths.default_events_periodic_file),
            source(paths.default_activities_periodic_file),
            self.period,
        )

    @cached_property
    def _edges(self) -> Table:
        path = self.dataset.source(self.dataset.paths.default_edges_file)
        return ptn.read_edges(path, self.stops)

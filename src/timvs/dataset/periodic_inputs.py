"""From a dataset's files and settings to what the steps from lines to trips work on."""

import logging
import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from timvs.dataset.fixed_times import fixed_times
from timvs.dataset.folder import Dataset
from timvs.dataset.state import with_record
from timvs.lintim import lines, ptn
from timvs.lintim.periodic import read_periodic_network, read_periodic_timetable
from timvs.lintim.table import Table
from timvs.prepare.lines import LineLegs
from timvs.problem.periodic.fixed_times import FixedTimes, give_way
from timvs.problem.periodic.network import PeriodicNetwork
from timvs.settings.basis import Basis
from timvs.settings.periodic import BufferSettings, PeriodicPaths, PeriodSettings, TimetableSettings
from timvs.support.arrays import Ints
from timvs.support.errors import InputError, place

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PeriodicInputs:
    """Each file is read when it is first needed, and only once."""

    dataset: Dataset

    @cached_property
    def basis(self) -> Basis:
        return self.dataset.settings(Basis)

    @cached_property
    def paths(self) -> PeriodicPaths:
        return self.dataset.settings(PeriodicPaths)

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
    def legs(self) -> LineLegs:
        return lines.legs_of(self.lines, self._edges, undirected=self.basis.ptn_is_undirected)

    @cached_property
    def headways(self) -> Ints:
        """One for each leg."""
        path = self.dataset.source(self.dataset.paths.default_headways_file)
        return lines.read_headways(path, self._edges, self.legs, self.period)

    @cached_property
    def is_buffered(self) -> bool:
        return self.dataset.settings(BufferSettings).use_buffered_activities

    @cached_property
    def activities_file(self) -> Path:
        """That of `network`."""
        if self.is_buffered:
            return self._buffer_file(self.paths.default_activity_buffer_file)
        return self.dataset.source(self.dataset.paths.default_activities_periodic_file)

    @cached_property
    def network(self) -> PeriodicNetwork:
        """The one that a timetable is made for."""
        return self._read_network(self.activities_file)

    @cached_property
    def network_to_roll_out(self) -> PeriodicNetwork:
        """Without the buffers in its lower bounds, so that delays can use them up."""
        if self.is_buffered:
            return self._read_network(self._buffer_file(self.paths.default_activity_relax_file))
        return self.network

    def check_models(self) -> None:
        """Refuse the two in which one activity stands for many, modulo a part of the period."""
        settings = with_record(self.dataset, TimetableSettings)
        for kind, model, refused in (
            ("change", settings.ean_model_change, "LCM_SIMPLIFICATION"),
            ("headway", settings.ean_model_headway, "LCM_REPRESENTATION"),
        ):
            if model and model.upper() == refused:
                raise InputError(
                    f"The periodic network was built with {refused} (ean_model_{kind}), which "
                    "timvs cannot make a timetable for. Build it anew with "
                    f"ean_construction_target_model_{kind}=SIMPLE."
                )

    def fixed_times(self, network: PeriodicNetwork) -> FixedTimes:
        if (table := self._fixed_times) is None:
            return FixedTimes.none()
        remedy = "The fixed times must be made for this network."
        events = table.look_up("event-id", network.events.ids, "the periodic events", remedy)
        return FixedTimes(events, table["earliest"], table["latest"])

    def timetable(self, network: PeriodicNetwork) -> Ints:
        """The periodic timetable that is there. One that is not feasible is bad input."""
        path = self.dataset.source(self.dataset.paths.default_timetable_periodic_file)
        return read_periodic_timetable(path, network, self.fixed_times(network))

    def _read_network(self, activities_file: Path) -> PeriodicNetwork:
        events_file = self.dataset.source(self.dataset.paths.default_events_periodic_file)
        given = read_periodic_network(events_file, activities_file, self.period)
        network, widened = give_way(given, self.fixed_times(given))
        if len(widened):
            rows, first = network.activities, widened[0]
            log.warning(
                "%s: the bounds of %d activities give way to fixed times. The first is the %s %d, "
                "which gets [%d, %d].",
                *(place(activities_file), len(widened), rows.kinds[first], rows.ids[first]),
                *(rows.lower[first], rows.upper[first]),
            )
        return network

    def _buffer_file(self, name: str) -> Path:
        path = self.dataset.source(name)
        if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on overlong names)
            raise InputError(
                f"{place(path)} is missing. Make it with LinTim's buffering of activities, or set "
                "use_buffered_activities=false."
            )
        return path

    @cached_property
    def _fixed_times(self) -> Table | None:
        return fixed_times(self.dataset)

    @cached_property
    def _edges(self) -> Table:
        path = self.dataset.source(self.dataset.paths.default_edges_file)
        return ptn.read_edges(path, self.stops)

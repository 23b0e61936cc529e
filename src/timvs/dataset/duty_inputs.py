"""From a dataset's files and settings to what its drivers have to do."""

import os
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from timvs.dataset.duty_rules import read_duty_rules, rule_set_file, shipped_rule_sets
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.lintim.duties import StopNames, read_relief_points, read_rides
from timvs.problem.distances import Distances
from timvs.problem.duties import ReliefPoints
from timvs.problem.duty_instance import DutyInstance
from timvs.problem.duty_rules import DutyRules
from timvs.problem.instance import Instance
from timvs.problem.plan import Plan, Schedule
from timvs.settings.duties import RULE_SET
from timvs.settings.paths import Paths
from timvs.support.arrays import Ints, positions

_RIDES, _RELIEF_POINTS = "tim_vs_rides_file", "tim_vs_relief_points_file"


def duty_input_files(dataset: Dataset) -> dict[str, Path]:
    """The user's files for duties, by their settings. Only a default one may be missing."""
    path = rule_set_file(dataset)
    files = {RULE_SET: path} if path and path not in shipped_rule_sets().values() else {}
    for setting in (_RIDES, _RELIEF_POINTS):
        if name := getattr(dataset.paths, setting):
            path = dataset.source(name)
            if os.path.exists(path) or name != getattr(Paths, setting):  # noqa: PTH110
                files[setting] = path
    return files


@dataclass(frozen=True)
class DutyInputs:
    """Each file is read when it is first needed, and only once."""

    inputs: Inputs

    @cached_property
    def rules(self) -> DutyRules:
        return read_duty_rules(self.inputs.dataset)

    def days(self, instance: Instance, rules: DutyRules | None = None) -> list[DutyInstance]:
        """One for each of an instance's days, by default with the dataset's rules."""
        feed, rules = self.inputs.feed, rules or self.rules
        has_depot = np.array(
            [[entry.depot is not None] for entry in self.inputs.fleet_list.entries]
        )
        run_empty = [day.runs_empty for day in feed.days] if feed else [instance.trips.has_length]
        return [
            DutyInstance(
                day,
                rules,
                self._empty_runs,
                self._rides,
                self._relief_points,
                self._depots,
                has_depot & (can_leave if feed else np.ones_like(can_leave)),
            )
            for day, can_leave in zip(instance.days, run_empty, strict=True)
        ]

    def operator_plan(self) -> Plan | None:
        """The published times with a vehicle for each of the operator's blocks, if every trip of a
        feed has one. A feed does not say which depot a block has, so there is none beside depots.
        """
        feed, instance = self.inputs.feed, self.inputs.instance
        if feed is None or feed.operator_vehicles is None or len(self.inputs.fleet_list.depots):
            return None
        schedules = [
            _as_schedule(day, [*of_day.operator_blocks.values()], feed.published_times)
            for day, of_day in zip(instance.days, feed.days, strict=True)
        ]
        return Plan(feed.published_times, instance.joined(schedules))

    @property
    def baseline_name(self) -> str:
        """What the duties of a plan are held against."""
        if self.operator_plan() is not None:
            return "the operator's blocks"
        return f"the best blocks for the {'published' if self.inputs.feed else 'input'} times"

    @cached_property
    def _depots(self) -> Ints:
        """A depot that lies beside its stop is a stop of its own: its fleet's id, negated."""
        entries = self.inputs.fleet_list.entries
        return np.array([-entry.id if entry.seconds else entry.depot or 0 for entry in entries])

    @cached_property
    def _empty_runs(self) -> Distances:
        return self._with_depots(self._distances)

    @cached_property
    def _rides(self) -> Distances:
        path = duty_input_files(self.inputs.dataset).get(_RIDES)
        if path is None:
            return self._empty_runs
        return self._with_depots(read_rides(path, self._stop_names, self._distances))

    @cached_property
    def _relief_points(self) -> ReliefPoints:
        path = duty_input_files(self.inputs.dataset).get(_RELIEF_POINTS)
        return read_relief_points(path, self._stop_names) if path else ReliefPoints()

    @cached_property
    def _distances(self) -> Distances:
        """Given links need no distances. Without any, no way leads from a stop to another."""
        inputs, trips = self.inputs, self.inputs.all_trips
        if inputs.infrastructure.has_distances:
            return Distances(inputs.distances.stops, inputs.distances.seconds)
        stops = np.union1d(trips.first_stop, trips.last_stop)
        return Distances.listed(stops, stops, stops, np.zeros(len(stops)))

    def _with_depots(self, distances: Distances) -> Distances:
        beside = [entry for entry in self.inputs.fleet_list.entries[::-1] if entry.seconds]
        if not beside:
            return distances
        stops = np.append([-entry.id for entry in beside], distances.stops)
        rows = positions(distances.stops, np.append([e.depot for e in beside], distances.stops))
        extra = np.append([entry.seconds for entry in beside], np.zeros_like(distances.stops))
        seconds = distances.seconds[np.ix_(rows, rows)] + extra + extra[:, None]
        np.fill_diagonal(seconds, 0)
        return Distances(stops, seconds)

    @cached_property
    def _stop_names(self) -> StopNames:
        return self._feed_stops() if self.inputs.feed else self._dataset_stops()

    def _feed_stops(self) -> StopNames:
        """A station stands for its stops too."""
        feed = self.inputs.feed
        assert feed is not None
        rows, inner = feed.record.stops.meant_by(np.arange(len(feed.record.stops)))
        meant = pd.Series(feed.stop_numbers[inner]).groupby(feed.stop_numbers[rows]).agg(list)
        stops = meant.to_dict()
        return StopNames(lambda name: stops.get(feed.stop_ids.number(name), []), "stops.txt")

    def _dataset_stops(self) -> StopNames:
        inputs, dataset = self.inputs, self.inputs.dataset
        path = dataset.source(dataset.paths.default_stops_file)
        others = inputs.stops["stop-id"] if path.exists() else inputs.network.events.stops
        known = {*self._distances.stops.tolist(), *others.tolist()}

        def find(name: str) -> list[int]:
            with suppress(ValueError):
                if (stop := inputs.stop_names.number(name)) is not None and stop in known:
                    return [stop]
            return []

        return StopNames(find, path.name if path.exists() else "the network")


def _as_schedule(day: Instance, blocks: list[Ints], times: Ints) -> Schedule:
    """A block falls apart where no vehicle could go on, as where two of its trips overlap."""
    links = day.links_of(Schedule.of_routes(len(day.trips), blocks))
    links = links[links.fit(day.trips, times)]
    return Schedule.of_links(len(day.trips), links.tail, links.head)

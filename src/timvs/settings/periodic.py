"""The settings of the steps from lines to trips.

Each step reads a section of its own, so a value that one step refuses does not stop the others.
"""

from dataclasses import dataclass
from typing import TypeVar

from timvs.settings.kinds import FILE, FLAG, TEXT, Kind, choice, integer, number, optional, or_off
from timvs.settings.section import SettingsSection, setting
from timvs.support import limits
from timvs.support.errors import InputError

T = TypeVar("T")

AS_MULTIPLICITY, AS_ATTRIBUTE = "FREQUENCY_AS_MULTIPLICITY", "FREQUENCY_AS_ATTRIBUTE"
NO_HEADWAYS = "NO_HEADWAYS"

_LONGEST_PERIOD = 100_000
_FREQUENCY = choice(AS_MULTIPLICITY, AS_ATTRIBUTE)
_TIME_UNITS = optional(integer(0, 10**8))


def _only(value: T, kind: Kind[T], reason: str) -> T:
    """A setting of LinTim's whose other values are refused. An empty one is unset."""

    def parse(text: str) -> T:
        if text and kind.parse(text) != value:
            raise ValueError
        return value

    expects = f"{kind.format(value)}, since {reason}"
    return setting(value, Kind(parse, expects), f"only {expects}")


@dataclass(frozen=True)
class PeriodicPaths(SettingsSection):
    """Files that only the steps from lines to trips use."""

    filename_state_config: str = setting(
        "basis/State-Config.cnf", FILE, "the record of how the periodic network was built"
    )
    filename_station_limit_file: str = setting(
        "basis/Station-Limits.giv", FILE, "the waiting and change times of single stops"
    )
    filename_change_station_file: str = setting(
        "basis/Change-Stations.giv", FILE, "the stops where passengers may change"
    )
    default_activity_buffer_file: str = setting(
        "timetabling/Activities-periodic-buffered.giv", FILE, "periodic activities with buffers"
    )
    default_activity_relax_file: str = setting(
        "timetabling/Activities-periodic-relaxed.giv", FILE, "the same, with room for the buffers"
    )
    default_events_for_nonperiodic_timetabling_file: str = setting(
        "timetabling/Events-nonperiodic.giv", FILE, "events for LinTim's aperiodic timetabling"
    )
    default_activities_for_nonperiodic_timetabling_file: str = setting(
        "timetabling/Activities-nonperiodic.giv", FILE, "activities for the same"
    )


@dataclass(frozen=True)
class PeriodSettings(SettingsSection):
    """The period."""

    period_length: int | None = setting(
        None, optional(integer(1, _LONGEST_PERIOD)), "the period T in time units; else an hour"
    )

    def period(self, time_units_per_minute: int) -> int:
        period = self.period_length or 60 * time_units_per_minute
        if period > _LONGEST_PERIOD:
            raise InputError(
                f"time_units_per_minute = {time_units_per_minute} makes the period of an hour "
                f"longer than the limit of {_LONGEST_PERIOD:,} time units. Use a coarser unit."
            )
        return period


@dataclass(frozen=True)
class ChangeSettings(PeriodSettings):
    """Changes between lines, for the periodic network and for journey time."""

    ean_default_minimal_change_time: int | None = setting(
        None, _TIME_UNITS, "the shortest change between lines; else 3 minutes"
    )
    ean_change_penalty: float = setting(
        20.0, number(0, 10**9), "time units that passengers would give to avoid a change"
    )


@dataclass(frozen=True)
class EanSettings(ChangeSettings):
    """The periodic network."""

    ean_default_minimal_waiting_time: int | None = setting(
        None, _TIME_UNITS, "the shortest halt at a stop, in time units; else 1 minute"
    )
    ean_default_maximal_waiting_time: int | None = setting(
        None, _TIME_UNITS, "the longest halt; else 3 minutes"
    )
    ean_default_maximal_change_time: int | None = setting(
        None, _TIME_UNITS, "the longest change; else T - 1 more than the shortest"
    )
    ean_construction_target_model_frequency: str = setting(
        AS_MULTIPLICITY, _FREQUENCY, "a line is in the network f times, or once"
    )
    ean_construction_target_model_headway: str = setting(
        NO_HEADWAYS, choice(NO_HEADWAYS, "SIMPLE"), "SIMPLE keeps lines apart on each edge"
    )
    ean_construction_target_model_change: str = _only(
        "SIMPLE", choice("SIMPLE"), "timvs has no other model of changes"
    )
    ean_individual_station_limits: bool = setting(
        False, FLAG, "some stops have waiting and change times of their own"
    )
    ean_respect_change_stations: bool = setting(False, FLAG, "only some stops have changes")
    ean_use_walking: bool = _only(False, FLAG, "timvs builds no changes between different stops")
    ean_discard_unused_change_activities: bool = setting(
        False, FLAG, "leave out the changes without passengers"
    )
    ean_construction_skip_passenger_distribution: bool = setting(
        False, FLAG, "build the network without passengers"
    )
    ean_initial_duration_assumption_model: str = _only(
        "AUTOMATIC", choice("AUTOMATIC"), "timvs routes by the ean_model_weight_* estimates alone"
    )
    ean_model_weight_drive: str = setting(
        "AVERAGE_DRIVING_TIME",
        choice(
            "AVERAGE_DRIVING_TIME", "MINIMAL_DRIVING_TIME", "MAXIMAL_DRIVING_TIME", "EDGE_LENGTH"
        ),
        "what passengers expect a drive to take",
    )
    ean_model_weight_wait: str = setting(
        "AVERAGE_WAITING_TIME",
        choice("AVERAGE_WAITING_TIME", "MINIMAL_WAITING_TIME", "MAXIMAL_WAITING_TIME", "ZERO_COST"),
        "what they expect a halt to take",
    )
    ean_model_weight_change: str = setting(
        "FORMULA_1",
        choice("FORMULA_1", "FORMULA_2", "FORMULA_3", "MINIMAL_CHANGING_TIME"),
        "what they expect a change to take, before the penalty",
    )


@dataclass(frozen=True)
class BufferSettings(SettingsSection):
    """LinTim's buffers against delays."""

    use_buffered_activities: bool = setting(
        False, FLAG, "time the buffered activities, and roll out the relaxed ones"
    )


@dataclass(frozen=True)
class RecordedModels(PeriodSettings):
    """How the periodic network was built."""

    ean_model_frequency: str | None = setting(
        None, optional(_FREQUENCY), "how the periodic network was built; tim-vs-ean records it"
    )
    ean_model_change: str | None = setting(
        None, optional(TEXT), "its model of changes; tim-vs-ean records it"
    )
    ean_model_headway: str | None = setting(
        None, optional(TEXT), "whether it was built with headways; tim-vs-ean records it"
    )


@dataclass(frozen=True)
class TimetableSettings(RecordedModels):
    """The periodic timetable."""

    tim_concept: str = _only(
        "periodic", choice("periodic"), "tim-vs-timetable is periodic, and tim-vs is not"
    )
    tim_fix_old_modulo: bool = _only(
        False, FLAG, "timvs is free to change an old timetable's modulo parameters"
    )


@dataclass(frozen=True)
class CirculationSettings(SettingsSection):
    """Periodic plans."""

    tim_vs_periodic: bool | None = setting(
        None, optional(FLAG), "whether evaluate, report, pareto and batch are about a periodic plan"
    )
    tim_vs_periodic_max_shift: int | None = setting(
        None, or_off(integer(0, limits.SECONDS)), "seconds that tim-vs-periodic may move an event"
    )
    tim_vs_circulations_file: str = setting(
        "vehicle-scheduling/Circulations.vs", FILE, "the circulations of a periodic plan"
    )


@dataclass(frozen=True)
class RolloutSettings(RecordedModels):
    """The rollout."""

    rollout_whole_trips: bool = setting(True, FLAG, "drop the trips that the window cuts")
    rollout_discard_unused_change_edges: bool = setting(
        True, FLAG, "drop the changes without passengers"
    )
    rollout_for_nonperiodic_timetabling: bool = setting(
        False, FLAG, "write the files of LinTim's aperiodic timetabling, not the expanded ones"
    )
    rollout_passenger_paths: bool = _only(
        False, FLAG, "only LinTim's ro-rollout routes the passengers anew"
    )


@dataclass(frozen=True)
class PreparationSettings(
    PeriodicPaths, RolloutSettings, TimetableSettings, BufferSettings, EanSettings
):
    """From lines to trips."""

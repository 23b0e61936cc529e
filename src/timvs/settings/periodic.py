"""The settings of the steps from lines to trips.

Each step reads a section of its own, so a value that one step refuses does not stop the others.
"""

from dataclasses import dataclass

from timvs.settings.kinds import FLAG, TEXT, choice, integer, number, optional
from timvs.settings.section import Section, setting
from timvs.support.errors import InputError

AS_MULTIPLICITY, AS_ATTRIBUTE = "FREQUENCY_AS_MULTIPLICITY", "FREQUENCY_AS_ATTRIBUTE"
NO_HEADWAYS = "NO_HEADWAYS"

_LONGEST_PERIOD = 100_000
_FREQUENCY = choice(AS_MULTIPLICITY, AS_ATTRIBUTE)
_TIME_UNITS = optional(integer(0, 10**8))


@dataclass(frozen=True)
class PeriodSettings(Section):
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
class EanSettings(PeriodSettings):
    """The periodic network."""

    ean_default_minimal_waiting_time: int | None = setting(
        None, _TIME_UNITS, "the shortest halt at a stop, in time units; else 1 minute"
    )
    ean_default_maximal_waiting_time: int | None = setting(
        None, _TIME_UNITS, "the longest halt; else 3 minutes"
    )
    ean_default_minimal_change_time: int | None = setting(
        None, _TIME_UNITS, "the shortest change between lines; else 3 minutes"
    )
    ean_default_maximal_change_time: int | None = setting(
        None, _TIME_UNITS, "the longest change; else T - 1 more than the shortest"
    )
    ean_change_penalty: float = setting(
        20.0, number(0, 10**9), "time units that passengers would give to avoid a change"
    )
    ean_construction_target_model_frequency: str = setting(
        AS_MULTIPLICITY, _FREQUENCY, "a line is in the network f times, or once"
    )
    ean_construction_target_model_headway: str = setting(
        NO_HEADWAYS, choice(NO_HEADWAYS, "SIMPLE"), "SIMPLE keeps lines apart on each edge"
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
class RolloutSettings(PeriodSettings):
    """The rollout."""

    ean_model_frequency: str | None = setting(
        None, optional(_FREQUENCY), "how the periodic network was built; tim-vs-ean records it"
    )
    ean_model_headway: str | None = setting(
        None, optional(TEXT), "whether it was built with headways; tim-vs-ean records it"
    )
    rollout_whole_trips: bool = setting(True, FLAG, "drop the trips that the window cuts")
    rollout_discard_unused_change_edges: bool = setting(
        True, FLAG, "drop the changes without passengers"
    )


@dataclass(frozen=True)
class PreparationSettings(RolloutSettings, EanSettings):
    """From lines to trips."""

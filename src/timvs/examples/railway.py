"""A synthetic railway of any size, as a dataset that is ready for tim-vs-prepare."""

import os
from pathlib import Path

import numpy as np

from timvs.dataset.folder import CONFIG_DIR, CONFIG_FILE
from timvs.examples.country import Country
from timvs.examples.services import Service, services
from timvs.lintim import layouts, periodic_layouts
from timvs.lintim.config import read_config, render_config
from timvs.lintim.writer import render_table
from timvs.problem.periodic.demand import Demand
from timvs.settings.basis import Basis
from timvs.settings.paths import Paths
from timvs.support.errors import InputError, place
from timvs.support.files import Content, write_files

DEFAULT_TRIPS = 1000
"""These need about 600 vehicles, the size of the thesis's experiments."""
FEWEST_TRIPS, MOST_TRIPS = 50, 18_000
"""The time to route the demand grows with the square of the size."""

_TRIPS_A_TOWN = 5.5
_RUNNING_MARGIN = 1.15
_SETTINGS = {
    "ptn_name": "synthetic-railway",
    "period_length": "60",
    "ean_construction_target_model_frequency": "FREQUENCY_AS_ATTRIBUTE",
    "ean_default_minimal_waiting_time": "1",
    "ean_default_maximal_waiting_time": "4",
    "ean_default_minimal_change_time": "4",
    "vs_turn_over_time": "8",
}


def write_railway(folder: Path, *, seed: int = 0, trips: int = DEFAULT_TRIPS) -> None:
    """Invent a country with lines for about so many trips."""
    if seed < 0 or not FEWEST_TRIPS <= trips <= MOST_TRIPS:
        raise InputError(f"Give a seed from 0 up, and {FEWEST_TRIPS} to {MOST_TRIPS:,} trips.")
    _check_replaceable(folder / CONFIG_FILE)
    rng = np.random.default_rng(seed)
    country = Country.invent(round(trips / _TRIPS_A_TOWN), rng)
    files = _tables(country, _line_concept(country, trips, rng), country.demand(rng))
    title = f"# A synthetic railway: scripts/railway.py --seed {seed} --trips {trips}\n"
    files[str(CONFIG_FILE)] = title + render_config(_SETTINGS)
    fragment = os.path.relpath(CONFIG_DIR / "tim-vs.mk", folder.resolve())
    files["Makefile"] = "include " + fragment.replace(" ", "\\ ") + "\n"
    write_files({folder / name: content for name, content in files.items()})


def _check_replaceable(config_file: Path) -> None:
    if config_file.exists():
        names = [entry.text for entry in read_config(config_file) if entry.key == "ptn_name"]
        if names != [_SETTINGS["ptn_name"]]:
            raise InputError(
                f"{place(config_file)} belongs to another dataset, which would be overwritten. "
                "Name a new folder."
            )


def _line_concept(country: Country, trips: int, rng: np.random.Generator) -> list[Service]:
    """Add lines until their whole trips in the default window are expected to be enough."""
    window = (Basis.DM_latest_time - Basis.DM_earliest_time) / 60
    lines, expected, further = [], 0.0, services(country, rng)
    while expected < trips:
        lines.append(line := next(further))
        minutes = line.minutes + len(line.tracks)
        expected += 2 * line.frequency * max(window - minutes, 0) / 60
    return lines


def _tables(country: Country, lines: list[Service], demand: Demand) -> dict[str, Content]:
    """Ids are positions plus 1."""
    stops, minutes = np.arange(len(country.names)) + 1, country.minutes
    codes = [f"{name[:3].upper()}{stop}" for stop, name in enumerate(country.names, start=1)]
    rows = [
        (number, order, track + 1, line.frequency)
        for number, line in enumerate(lines, start=1)
        for order, track in enumerate(line.tracks, start=1)
    ]
    return {
        Paths.default_stops_file: render_table(
            layouts.STOPS.header, stops, codes, country.names, *country.places.T
        ),
        Paths.default_edges_file: render_table(
            layouts.EDGES.header,
            *(np.arange(len(minutes)) + 1, *(country.tracks.T + 1), country.kilometres.round(1)),
            *(minutes, np.ceil(_RUNNING_MARGIN * minutes)),
        ),
        Paths.default_od_file: render_table(
            periodic_layouts.DEMAND.header,
            *(demand.origin + 1, demand.destination + 1, demand.passengers),
        ),
        Paths.default_lines_file: render_table(periodic_layouts.LINES.header, *np.array(rows).T),
    }

"""The counterparts of the thesis's Figures 3.9 to 3.20."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from matplotlib.axes import Axes

from timvs.problem.plan import Figures
from timvs.problem.trials import Trial, Trials
from timvs.report import canvas
from timvs.report.objectives import plot_objectives

Paths = Mapping[str, Sequence[Sequence[Figures]]]
"""By the label of a group of runs, some plans of each run."""

_STEPS_SHOWN = 50
_LOOKS = (
    (canvas.RESULT_COLOUR, "o"),
    (canvas.ACCENT_COLOUR, "^"),
    ("#009e73", "D"),
    ("#cc79a7", "v"),
    ("#e69f00", "P"),
)
_RELATIONS = {True: "all links", False: "links at one stop"}


def experiment_files(trials: Trials) -> dict[str, bytes]:
    return {
        f"figure-3.{number:02}.{kind}": image
        for number, (title, plot) in enumerate(figures(trials), start=9)
        for kind, image in canvas.images(partial(_titled, title, plot)).items()
    }


def plot_paths(
    paths: Paths,
    classical: Mapping[str, Figures] | None = None,
    *,
    counts_vehicles: bool,
    axes: Axes | None = None,
) -> Axes:
    """Each run as a line in the plane of the objectives; its last plan has the filled marker."""
    axes = canvas.axes_or_new(axes)
    for at, (label, runs) in enumerate(paths.items()):
        colour, marker = _LOOKS[at % len(_LOOKS)]
        for plans in runs:
            line = canvas.coordinates(plans, counts_vehicles=counts_vehicles)
            axes.plot(*line, f"{marker}-", color=colour, fillstyle="none", linewidth=0.7, ms=4)
        ends = canvas.coordinates([plans[-1] for plans in runs], counts_vehicles=counts_vehicles)
        axes.plot(*ends, marker, color=colour, label=label)
    for label, plan in (classical or {}).items():
        point = canvas.coordinates([plan], counts_vehicles=counts_vehicles)
        axes.plot(*point, "s", color=canvas.INPUT_COLOUR, markersize=8, zorder=1.9, label=label)
    canvas.show_objectives(axes, counts_vehicles=counts_vehicles)
    canvas.legend_above(axes, columns=5)
    return axes


def figures(trials: Trials) -> list[tuple[str, Callable[[], Axes]]]:
    """The title and the plot of each, in the thesis's order."""

    def by_seed(
        model: str, pick: Callable[[Trial], Sequence[Figures]], most: int | None = None
    ) -> Callable[[], Axes]:
        paths = {f"seed {trial.setup.seed}": [pick(trial)] for trial in trials.of(model)[:most]}
        return partial(plot_paths, paths, counts_vehicles=model == "TTVS1")

    def by_start(model: str) -> Callable[[], Axes]:
        paths = {start: list(map(_ends, trials.of(model, start))) for start in ("IS1", "IS2")}
        return partial(plot_paths, paths, counts_vehicles=model == "TTVS1")

    def by_relation(model: str) -> Callable[[], Axes]:
        paths = {
            label: list(map(_ends, trials.of(model, all_links=all_links)))
            for all_links, label in _RELATIONS.items()
        }
        return partial(plot_paths, paths, counts_vehicles=model == "TTVS1")

    def overview(model: str, *, all_links: bool) -> Callable[[], Axes]:
        paths = {
            start: [trial.steps[-1:] for trial in trials.of(model, start, all_links=all_links)]
            for start in ("IS1", "IS2", "IS3")
        }
        classical_links = model == "TTVS2"
        plan = trials.classical(model, all_links=classical_links)
        classical = {f"classical, {_RELATIONS[classical_links]}": plan} if plan else {}
        return partial(plot_paths, paths, classical, counts_vehicles=model == "TTVS1")

    steps = trials.of("TTVS2")[0].steps[:_STEPS_SHOWN]
    return [
        ("TTVS2 from IS1: the first steps", partial(plot_objectives, steps, counts_vehicles=False)),
        ("TTVS1 from IS1: all steps of one run", by_seed("TTVS1", lambda t: t.steps, most=1)),
        ("TTVS1 from IS1: start and end", by_seed("TTVS1", lambda t: [t.steps[0], t.steps[-1]])),
        ("TTVS1 from IS1: from the first optimised timetable on", by_seed("TTVS1", _optimised)),
        ("TTVS2 from IS1: from the first optimised timetable on", by_seed("TTVS2", _optimised)),
        ("TTVS1 by start: first optimised timetable and end", by_start("TTVS1")),
        ("TTVS2 by start: first optimised timetable and end", by_start("TTVS2")),
        ("TTVS1 by link relation: first optimised timetable and end", by_relation("TTVS1")),
        ("TTVS2 by link relation: first optimised timetable and end", by_relation("TTVS2")),
        ("TTVS1 with links at one stop: final plans", overview("TTVS1", all_links=False)),
        ("TTVS1 with all links: final plans", overview("TTVS1", all_links=True)),
        ("TTVS2 with all links: final plans", overview("TTVS2", all_links=True)),
    ]


def _optimised(trial: Trial) -> Sequence[Figures]:
    """From (π¹, z¹) on, if the run got so far."""
    return trial.steps[1:] or trial.steps


def _ends(trial: Trial) -> Sequence[Figures]:
    return [_optimised(trial)[0], trial.steps[-1]]


def _titled(title: str, plot: Callable[[], Axes]) -> Axes:
    axes = plot()
    axes.figure.suptitle(title, fontsize=10)
    return axes

"""The targets. Each is a module of this package with `run(dataset) -> None`."""

from typing import NamedTuple


class Target(NamedTuple):
    """One that `imports` makes its dataset, and the folder too."""

    module: str
    job: str
    needs_dataset: bool = True
    imports: bool = False


TARGETS = {
    "tim-vs": Target("tim_vs", "plan a timetable and a vehicle schedule"),
    "tim-vs-periodic": Target("periodic", "plan a clock-face timetable and its circulations"),
    "tim-vs-evaluate": Target("evaluate", "check a plan and give its figures, whoever made it"),
    "tim-vs-report": Target("report", "show the plan in pictures"),
    "tim-vs-duties": Target("duties", "cut the plan that is there into drivers' duties"),
    "tim-vs-pareto": Target("pareto", "trade travel time against vehicles or cost"),
    "tim-vs-apply": Target("apply", "make the plan the input of LinTim's later steps"),
    "tim-vs-restore": Target("restore", "undo tim-vs-apply and tim-vs-periodic"),
    "tim-vs-gtfs": Target("gtfs", "plan a GTFS feed: import, plan, export, report", imports=True),
    "tim-vs-from-gtfs": Target("from_gtfs", "make a dataset of a feed's day", imports=True),
    "tim-vs-to-gtfs": Target("to_gtfs", "write the plan as a feed, with its blocks"),
    "tim-vs-prepare": Target("prepare", "go from lines to trips: the next four in turn"),
    "tim-vs-ean": Target("ean", "build the periodic network and route the demand"),
    "tim-vs-timetable": Target("timetable", "find a periodic timetable"),
    "tim-vs-rollout": Target("rollout", "expand the periodic timetable over the window"),
    "tim-vs-trips": Target("trips", "list the trips of the expanded network"),
    "distances": Target("distances", "list the shortest driving times between all stops"),
    "compatibilities": Target("compatibilities", "list the links between trips"),
    "tim-vs-export": Target("export", "write the instance as (IP1)"),
    "tim-vs-generic": Target("generic", "run Algorithm 5 or 6 on any (IP1)", needs_dataset=False),
    "tim-vs-batch": Target("batch", "run a sweep of settings", needs_dataset=False),
    "tim-vs-experiments": Target("experiments", "repeat the experiments of the thesis"),
    "tim-vs-help": Target("help", "list targets and settings", needs_dataset=False),
}

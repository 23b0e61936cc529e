"""What each solver calls its options, and the names under which Pyomo reaches it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

Options = dict[str, object]


@dataclass(frozen=True)
class Dialect:
    """The names of a solver's options; None where it has no such option."""

    interfaces: tuple[str, ...] = ()
    no_gap: Mapping[str, object] = field(default_factory=dict)
    """What makes its "optimal" a proof."""
    seconds: str | None = None
    nodes: str | None = None
    threads: str | None = None
    seed: str | None = None
    seeds: range = range(2 * 10**9)
    whole_seconds: bool = False
    always: Mapping[str, object] = field(default_factory=dict)
    no_presolve: Mapping[str, object] = field(default_factory=dict)
    """For a second try, if its presolve is known to call feasible models infeasible."""

    def options(self, *, seconds: float, nodes: object, threads: int, seed: int) -> Options:
        limit = None if seconds == math.inf else seconds
        wanted = {
            self.seconds: math.ceil(limit) if limit and self.whole_seconds else limit,
            self.nodes: nodes,
            self.threads: threads,
            self.seed: self.seeds[seed % len(self.seeds)],
        }
        given = {name: value for name, value in wanted.items() if name and value is not None}
        return {**self.no_gap, **given, **self.always}


HIGHS = Dialect(
    interfaces=("auto", "highs", "appsi_highs"),
    no_gap={"mip_rel_gap": 0.0},
    seconds="time_limit",
    nodes="mip_max_nodes",
    seed="random_seed",
    seeds=range(2**31),
    # One thread gives one result, and HiGHS fixes the count at a process's first solve.
    always={"threads": 1},
    no_presolve={"presolve": "off"},
)

DIALECTS = (
    HIGHS,
    Dialect(
        interfaces=(
            *("gurobi", "gurobi_direct", "gurobi_persistent", "appsi_gurobi"),
            *("gurobi_direct_v2", "gurobi_persistent_v2"),
        ),
        no_gap={"MIPGap": 0.0},
        seconds="TimeLimit",
        nodes="NodeLimit",
        threads="Threads",
        seed="Seed",
    ),
    Dialect(
        interfaces=("cplex", "cplex_direct", "cplex_persistent", "appsi_cplex"),
        no_gap={"mip_tolerances_mipgap": 0.0},
        seconds="timelimit",
        nodes="mip_limits_nodes",
        threads="threads",
        seed="randomseed",
    ),
    Dialect(
        interfaces=(
            *("xpress", "xpress_direct", "xpress_persistent"),
            *("xpress_direct_v2", "xpress_persistent_v2"),
        ),
        # The cutoffs are a second gap: they drop the nodes that could gain only a little.
        no_gap={"miprelstop": 0.0, "miprelcutoff": 0.0, "mipaddcutoff": 0.0},
        seconds="timelimit",
        nodes="maxnode",
        threads="threads",
        seed="randomseed",
    ),
    Dialect(
        interfaces=("scip", "scip_direct", "scip_persistent"),
        no_gap={"limits/gap": 0.0},
        seconds="limits/time",
        nodes="limits/nodes",
        threads="lp/threads",
        seed="randomization/randomseedshift",
    ),
    Dialect(
        interfaces=("cbc", "appsi_cbc"),
        no_gap={"ratioGap": 0.0},
        seconds="sec",
        nodes="maxNodes",
        threads="threads",
        seed="randomCbcSeed",
        seeds=range(1, 2 * 10**9),  # 0 stands for the time of day
        always={"timeMode": "elapsed"},
        no_presolve={"preprocess": "off"},
    ),
    Dialect(interfaces=("glpk",), no_gap={"mipgap": 0.0}, seconds="tmlim", whole_seconds=True),
)


def dialect_of(interface: str) -> Dialect:
    """A solver that is not in the table gets no options."""
    return next((dialect for dialect in DIALECTS if interface in dialect.interfaces), Dialect())

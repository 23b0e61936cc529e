"""The algorithms. Each takes a `Job`, and yields ever better plans and bounds.

A line imports only those below it:

    pareto/, joint/                 fronts; timetable, vehicles and duties together
    exact, multi_depot, alternate   proofs; several fleets; the thesis's heuristic
    search/, periodic/, duties/     one loop each, with its parts
    job, bounds/, baseline          what an algorithm is given, and what it is held against
    steps: timetabling, blocking/   the two steps
    engine, front, journey_meter    the steps' solvers; the driver of fronts; journey time
    time_budget                     all shares of a time limit
"""

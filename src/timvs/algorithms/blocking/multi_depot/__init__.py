"""The schedule step for several fleets: the multi-depot vehicle scheduling problem.

`solver.py` has the whole method. A quick schedule comes from `assignment.py` and
`local_search.py`. For a thorough one, `network.py` builds a time-space network, `flow.py` gives it
a commodity for each fleet, and `lagrangian.py` solves that with `relaxation.py` and `diving.py`.
"""

"""Run-cutting: the duties of least cost for given vehicle schedules. `main.py` is the method."""

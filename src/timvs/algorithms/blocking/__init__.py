"""The schedule step, which planners call blocking: the best vehicles for a fixed timetable."""

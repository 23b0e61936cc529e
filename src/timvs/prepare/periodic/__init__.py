"""The periodic timetable: a construction, simulated annealing, and then the integer program."""

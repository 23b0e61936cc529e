"""Plan a timetable and a vehicle schedule together."""

"""Planning the timetable, the vehicles and the drivers together."""

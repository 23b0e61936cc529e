"""The compiled moves of the search for periodic timetables, and the routing of passengers."""

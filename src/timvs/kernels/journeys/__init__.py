"""Routing all passengers through a timetable, by the profile connection scan."""

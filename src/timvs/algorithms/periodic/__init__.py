"""Periodic timetables, with or without vehicles: one search, its bounds, and the exact method."""

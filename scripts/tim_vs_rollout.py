"""Expand the periodic timetable over the window."""

from environment import launch

if __name__ == "__main__":
    launch("tim-vs-rollout")

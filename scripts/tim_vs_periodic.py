"""Plan a clock-face timetable and its circulations."""

from environment import launch

if __name__ == "__main__":
    launch("tim-vs-periodic")

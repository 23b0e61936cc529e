"""Plan a timetable and a vehicle schedule."""

from environment import launch

if __name__ == "__main__":
    launch("tim-vs")

"""Find a periodic timetable."""

from environment import launch

if __name__ == "__main__":
    launch("tim-vs-timetable")

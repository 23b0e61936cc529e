"""Make a dataset of one day of a GTFS feed."""

from environment import launch

if __name__ == "__main__":
    launch("tim-vs-from-gtfs")

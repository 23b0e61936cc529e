"""Plan a GTFS feed, from the import to the report."""

from environment import launch

if __name__ == "__main__":
    launch("tim-vs-gtfs")

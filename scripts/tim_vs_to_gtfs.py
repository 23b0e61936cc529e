"""Write the plan as a GTFS feed."""

from environment import launch

if __name__ == "__main__":
    launch("tim-vs-to-gtfs")

"""List the trips of the expanded network."""

from environment import launch

if __name__ == "__main__":
    launch("tim-vs-trips")

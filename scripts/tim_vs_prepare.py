"""Go from lines to trips."""

from environment import launch

if __name__ == "__main__":
    launch("tim-vs-prepare")

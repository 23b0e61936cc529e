"""List the shortest driving times between all stops."""

from environment import launch

if __name__ == "__main__":
    launch("distances")

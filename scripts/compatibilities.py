"""List the links between trips."""

from environment import launch

if __name__ == "__main__":
    launch("compatibilities")

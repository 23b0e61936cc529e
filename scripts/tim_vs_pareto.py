"""Trade travel time against vehicles or cost."""

from environment import launch

if __name__ == "__main__":
    launch("tim-vs-pareto")

"""Cut the plan that is there into drivers' duties."""

from environment import launch

if __name__ == "__main__":
    launch("tim-vs-duties")

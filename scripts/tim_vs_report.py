"""Show the plan in pictures."""

from environment import launch

if __name__ == "__main__":
    launch("tim-vs-report")

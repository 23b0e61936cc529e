"""Run a sweep of settings."""

from environment import launch

if __name__ == "__main__":
    launch("tim-vs-batch")

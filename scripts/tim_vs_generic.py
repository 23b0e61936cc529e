"""Run Algorithm 5 or 6 on any (IP1)."""

from environment import launch

if __name__ == "__main__":
    launch("tim-vs-generic")

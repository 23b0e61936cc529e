"""Write the instance as (IP1)."""

from environment import launch

if __name__ == "__main__":
    launch("tim-vs-export")

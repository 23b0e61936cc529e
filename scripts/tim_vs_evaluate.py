"""Check a plan and give its figures, whoever made it."""

from environment import launch

if __name__ == "__main__":
    launch("tim-vs-evaluate")

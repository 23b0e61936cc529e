"""Undo tim-vs-apply."""

from environment import launch

if __name__ == "__main__":
    launch("tim-vs-restore")

"""Repeat the experiments of the thesis."""

from environment import launch

if __name__ == "__main__":
    launch("tim-vs-experiments")

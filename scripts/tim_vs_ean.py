"""Build the periodic network and route the demand."""

from environment import launch

if __name__ == "__main__":
    launch("tim-vs-ean")

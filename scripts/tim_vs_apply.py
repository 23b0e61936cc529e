"""Make the plan the input of LinTim's later steps."""

from environment import launch

if __name__ == "__main__":
    launch("tim-vs-apply")

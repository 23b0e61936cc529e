"""The periodic problem: its network, turns and plans, and the check of a plan."""

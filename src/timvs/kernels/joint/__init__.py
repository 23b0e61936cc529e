"""The compiled annealing of shifts, blocks and duties together."""

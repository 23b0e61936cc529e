"""Random draws that NumPy lacks."""

import numpy as np


def log_uniform(rng: np.random.Generator, least: float, most: float) -> float:
    """Draw a number whose logarithm is uniform, as suits a value whose scale is unknown."""
    return float(least * (most / least) ** rng.random())

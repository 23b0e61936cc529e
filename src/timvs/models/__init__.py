"""The Pyomo models, which define each problem, and the one place that calls a solver."""

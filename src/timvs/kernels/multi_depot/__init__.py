"""The inner loops of the Lagrangian solver for several depots."""

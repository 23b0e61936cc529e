"""The parts for any instance: trips may stretch, and passengers' travel time is an objective."""

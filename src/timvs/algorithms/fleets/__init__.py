"""Several fleets: the schedule step, the search, the proof and the front."""

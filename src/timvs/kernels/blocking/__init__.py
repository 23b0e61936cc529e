"""The schedule step for one fleet: matching the ends of trips to starts, as a flow."""

"""From a dataset's settings to a supervised run of an algorithm."""

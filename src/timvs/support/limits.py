"""The largest input that timvs takes. docs/files.md gives the reasons."""

FILE_BYTES = 2**31
CONFIG_BYTES = 2**24
INCLUDE_DEPTH = 32
EVENTS = 5_000_000
ACTIVITIES = 20_000_000
TRIPS = 100_000
FLEETS = 200
TRIPS_IN_PAIRS = 20_000
FEED_BYTES = 2**30
FEED_HALTS = 10_000_000
FEED_DATES = 40_000
DAY_TYPES = 200
DATED_TRIPS = 1_000_000
LINKS = 50_000_000
MODEL_VARIABLES = 500_000
DENSE_ENTRIES = 200_000_000

# A path through every event must stay far below 2^63 seconds, which the kernels count in.
SECONDS = 10**10
PASSENGERS = 10**12
COST = 10**12

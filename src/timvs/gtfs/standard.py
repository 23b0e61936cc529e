"""What the GTFS reference says about files and columns, as far as it matters here."""

from itertools import chain

KEY_COLUMNS = {
    "agency.txt": (),
    "stops.txt": ("stop_id", "stop_lat", "stop_lon"),
    "routes.txt": ("route_id", "route_type"),
    "trips.txt": ("trip_id", "route_id", "service_id"),
    "stop_times.txt": ("trip_id", "stop_sequence", "stop_id"),
    "calendar.txt": (
        *("service_id", "start_date", "end_date"),
        *("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"),
    ),
    "calendar_dates.txt": ("service_id", "date", "exception_type"),
    "frequencies.txt": ("trip_id", "start_time", "end_time", "headway_secs"),
    "transfers.txt": (),
    "shapes.txt": (),
    "feed_info.txt": (),
}
"""The columns without which a file that has rows cannot be understood."""

REQUIRED_FILES = ("stops.txt", "routes.txt", "trips.txt", "stop_times.txt")
WEEKDAYS = KEY_COLUMNS["calendar.txt"][3:]
TRIP_COLUMNS = ("trip_id", "from_trip_id", "to_trip_id")

WHOLE_NUMBERS = frozenset(
    (
        *WEEKDAYS,
        *("start_date", "end_date", "date", "exception_type", "feed_start_date", "feed_end_date"),
        *("location_type", "wheelchair_boarding", "route_type", "route_sort_order"),
        *("direction_id", "wheelchair_accessible", "bikes_allowed", "cars_allowed"),
        *("stop_sequence", "pickup_type", "drop_off_type", "timepoint", "shape_pt_sequence"),
        *("continuous_pickup", "continuous_drop_off", "transfer_type", "min_transfer_time"),
        *("payment_method", "transfers", "transfer_duration"),
        *("pathway_mode", "is_bidirectional", "traversal_time", "stair_count"),
    )
)
DECIMALS = frozenset(
    (
        *("stop_lat", "stop_lon", "shape_pt_lat", "shape_pt_lon", "shape_dist_traveled"),
        *("price", "amount", "length", "max_slope", "min_width", "level_index"),
    )
)
KNOWN_COLUMNS = frozenset(
    (
        *chain(*KEY_COLUMNS.values(), TRIP_COLUMNS, WHOLE_NUMBERS, DECIMALS),
        *("agency_id", "route_short_name", "route_long_name", "stop_name", "parent_station"),
        *("block_id", "arrival_time", "departure_time", "location_id", "location_group_id"),
        *("start_pickup_drop_off_window", "end_pickup_drop_off_window"),
        *("from_stop_id", "to_stop_id", "from_route_id", "to_route_id"),
        *("table_name", "record_id", "record_sub_id", "attribution_id", "feed_version"),
        *("prior_notice_service_id", "seconds", "agency_name", "exact_times"),
    )
)
"""All that is read, in a feed or a file of empty runs, and not just carried over."""

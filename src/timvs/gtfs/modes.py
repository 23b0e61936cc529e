"""The modes of transport that a route_type stands for."""

BUS, TAXI = 3, 1500
ROAD_MODES = (BUS, TAXI)
"""Their vehicles can run empty to any place."""

MODE_NAMES = {
    0: "tram",
    1: "metro",
    2: "rail",
    BUS: "bus",
    4: "ferry",
    5: "cable tram",
    6: "aerial lift",
    7: "funicular",
    11: "trolleybus",
    12: "monorail",
    TAXI: "taxi",
}
# The extended route types come in hundreds. Coaches (200) count as buses.
_BASIC_MODES = {
    100: 2,
    200: BUS,
    400: 1,
    700: BUS,
    800: 11,
    900: 0,
    1000: 4,
    1200: 4,
    1300: 6,
    1400: 7,
    1500: TAXI,
}


def basic_mode(route_type: int) -> int:
    return _BASIC_MODES.get(route_type - route_type % 100, route_type)


def mode_name(mode: int) -> str:
    return MODE_NAMES.get(mode, f"route type {mode}")

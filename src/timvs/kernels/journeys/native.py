"""The loops of the scan, compiled."""

from timvs.kernels.compiled import compiled
from timvs.kernels.journeys import loops

_TYPES = {"I": "int64[::1]", "F": "float64[::1]", "f": "float64"}
_TYPES |= {"II": "int64[:, ::1]", "FF": "float64[:, ::1]", "FFF": "float64[:, :, ::1]"}


def taking(arguments: str) -> str:
    """The signature of a loop. Each capital is one dimension of an array."""
    return f"void({', '.join(_TYPES[name] for name in arguments.split())})"


connect = compiled(taking("I I I I F F f I F II"))(loops.connect)
scan = compiled(taking("II I F f FF FF"))(loops.scan)
find_windows = compiled(taking("I I I F FF f FF"))(loops.find_windows)
average = compiled(taking("I I FF I F FF F"))(loops.average)

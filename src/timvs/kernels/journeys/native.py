"""The loops of the scan, compiled."""

from timvs.kernels.compiled import compiled
from timvs.kernels.journeys import loops

_TYPES = {"I": "int64[::1]", "F": "float64[::1]", "f": "float64"}
_TYPES |= {"II": "int64[:, ::1]", "FF": "float64[:, ::1]"}


def _taking(arguments: str) -> str:
    return f"void({', '.join(_TYPES[name] for name in arguments.split())})"


connect = compiled(_taking("I I I I F F f I F II"))(loops.connect)
scan = compiled(_taking("II I F f FF FF"))(loops.scan)
spread_wishes = compiled(_taking("I I I F FF f FF"))(loops.spread_wishes)
average = compiled(_taking("I I FF I F FF F"))(loops.average)

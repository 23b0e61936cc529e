"""Invented names for places."""

import itertools

import numpy as np

_STEMS = (
    "Alder Amber Ash Barley Bell Birch Brack Bram Cald Cinder Cold Crane Dun Elder Elm Fallow "
    "Fern Flax Glen Gorse Hazel Heron Holl Kestrel Lark Linden Marl Mill Nether Oak Otter Pen "
    "Quarry Raven Rook Rush Sedge Stan Tarn Thorn Wick Willow Wren Yarrow"
)
_ENDINGS = (
    "bach beck borough bridge brook bury by combe dale field ford gate haven holm hurst "
    "leigh mere minster mouth stead thorpe ton well worth"
)
_QUALIFIERS = ("", " Junction", " Road", " Cross", " Halt")


def place_names(count: int, rng: np.random.Generator) -> list[str]:
    """Different names, of which there are over 5,000. Plain ones are used first."""
    plain = [stem + ending for stem in _STEMS.split() for ending in _ENDINGS.split()]
    shuffled = [plain[i] for i in rng.permutation(len(plain))]
    names = (name + qualifier for qualifier in _QUALIFIERS for name in shuffled)
    return list(itertools.islice(names, count))

"""A section is a frozen dataclass whose fields are settings, under their names in Config.cnf."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, Self, TypeVar

from timvs.settings.kinds import Kind
from timvs.support.errors import InputError
from timvs.support.notation import AmbiguousNumberError

T = TypeVar("T")


class Entry(NamedTuple):
    """A setting as the user wrote it. The text is None if the line has no separator."""

    key: str
    text: str | None
    origin: str


Config = Mapping[str, Entry]
"""The last entry of each key, by the key in lower case."""


class Declaration(NamedTuple):
    name: str
    default: Any
    kind: Kind[Any]
    help: str


def setting(default: T, kind: Kind[T], help: str) -> T:
    return field(default=default, metadata={"kind": kind, "help": help})


@dataclass(frozen=True)
class SettingsSection:
    """Settings that are read together. The first line of the docstring heads them in the help."""

    @classmethod
    def declarations(cls) -> Iterator[Declaration]:
        for item in fields(cls):
            yield Declaration(item.name, item.default, item.metadata["kind"], item.metadata["help"])

    @classmethod
    def read(cls, config: Config) -> Self:
        given = (item for item in cls.declarations() if item.name.lower() in config)
        return cls(**{item.name: _parse(item, config[item.name.lower()]) for item in given})

    @classmethod
    def as_written(cls, config: Config) -> dict[str, str]:
        """Each setting's text or else its default, even if some are at fault."""
        names = {item.name: item.name.lower() for item in cls.declarations()}
        given = {name: config[key].text or "" for name, key in names.items() if key in config}
        return cls().texts() | given

    def texts(self) -> dict[str, str]:
        """Each setting as a text that reads back to the same value."""
        return {d.name: d.kind.format(getattr(self, d.name)) for d in self.declarations()}


def _parse(declaration: Declaration, entry: Entry) -> object:
    if entry.text is None:
        raise InputError(f"{entry.origin}: {entry.key} has no value. Write `{entry.key}; value`.")
    try:
        return declaration.kind.parse(entry.text)
    except AmbiguousNumberError as cause:
        raise InputError(
            f"{entry.origin}: {entry.key} {entry.text!r} {cause}. Write thousands without a mark, "
            "and decimals with a point."
        ) from None
    except ValueError:
        if not entry.text:
            return declaration.default
        raise InputError(
            f"{entry.origin}: {entry.key} cannot be {entry.text[:80]!r}. "
            f"Give {declaration.kind.expects}."
        ) from None

"""Quantities that go together. A dataclass says which: each of its fields is named for a quantity."""

from collections.abc import Collection
from dataclasses import MISSING, dataclass, fields
from typing import ClassVar, Self

from trunking._quantities.catalogue import Given


@dataclass(frozen=True)
class Part:
    """The first field brings the part into a question. Any other field without a default must come with it."""

    # Fields that it reads if they are there, but that belong to the model or to another part.
    borrowed: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def name(cls) -> str:
        return fields(cls)[0].name

    @classmethod
    def leaders(cls) -> tuple[str, ...]:
        """The quantities that ask for this part."""
        return (cls.name(),)

    @classmethod
    def quantities(cls) -> tuple[str, ...]:
        return tuple(field.name for field in fields(cls) if field.name not in cls.borrowed)

    @classmethod
    def companions(cls) -> tuple[str, ...]:
        """The quantities that mean nothing without a leader."""
        return tuple(name for name in cls.quantities() if name not in cls.leaders())

    @classmethod
    def needed(cls) -> tuple[str, ...]:
        return tuple(field.name for field in fields(cls) if field.default is MISSING)

    @classmethod
    def is_among(cls, names: Collection[str]) -> bool:
        return any(name in names for name in cls.leaders())

    @classmethod
    def read(cls, given: Given) -> Self:
        return cls(**{field.name: given[field.name] for field in fields(cls) if field.name in given})

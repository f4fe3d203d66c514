"""Which column holds which quantity, in a file with a group in each row."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from trunking._quantities.catalogue import QUANTITIES
from trunking._reading.containers.text_table import Table
from trunking._reading.meaning import headings
from trunking._reading.meaning.finder import Finder, listing
from trunking._reading.reading import Column, Reading

KINDS = {name: quantity.kind for name, quantity in QUANTITIES.items()} | {"model": None}


@dataclass(frozen=True)
class Wants:
    """What a sizing can use, and what its options already give."""

    sides: Mapping[str, tuple[str, ...]]  # the quantities that can supply the load, the gos and the servers
    companions: Mapping[str, tuple[str, ...]]  # those that mean something only beside another
    given: Collection[str]

    def sides_among(self, names: Collection[str]) -> set[str]:
        return {side for side, members in self.sides.items() if any(name in names for name in members)}

    def lacks(self, name: str) -> bool:
        """Whether this quantity supplies a side that no option does."""
        return bool(self.sides_among([name]) - self.sides_among(self.given))


def interpret(table: Table, finder: Finder, among: list[int], wants: Wants) -> Reading:
    found: dict[str, Column] = {}

    def look_for(name: str) -> bool:
        if name not in found and (column := finder.find(table, name, among)):
            found[name] = column
        return name in found

    def is_known(name: str) -> bool:
        return name in found or name in wants.given

    # One way to the load is read, and the others' columns pass through. A way that the user named wins.
    for way in sorted(wants.sides["load"], key=lambda name: not finder.chosen.get(name)):
        if look_for(way):
            break
    # Companions wait for their leader: a column called "Link" is usually a name.
    companions = {name for names in wants.companions.values() for name in names}
    for name in KINDS:
        if name not in wants.sides["load"] and name not in companions:
            look_for(name)
    # A contact centre's report has a measured "Service Level", which must not override a target that was given.
    for name in {"service_level", "mean_wait"} & found.keys() - finder.chosen.keys():
        heading = found[name].heading.strip().lower()
        if not wants.lacks(name) and heading.replace("-", "_") != name and "target" not in heading:
            del found[name]
    among = [index for index in among if index not in {column.position for column in found.values()}]
    for leader in filter(is_known, wants.companions):
        for name in wants.companions[leader]:
            look_for(name)
    convertible = any(map(is_known, ("servers", *wants.companions["carried"])))
    if "carried" in found and not convertible and "carried" not in finder.chosen:
        found["load"] = found.pop("carried")

    _check(table, finder, found, wants)
    reading = table.reading()
    reading.columns = {name: found[name] for name in KINDS if name in found}
    if "load" in found and headings.closeness(found["load"].heading, "carried"):
        reading.doubt(
            f"{found['load'].label} is taken as offered, which undersizes a congested group. "
            "A servers column or --installed would let it be converted."
        )
    return reading


def _check(table: Table, finder: Finder, found: Mapping[str, Column], wants: Wants) -> None:
    named = {
        "--column": [name for name, heading in finder.chosen.items() if heading],
        "--unit": [*finder.stated],
    }
    for option, names in named.items():
        if unused := [name for name in names if name not in found]:
            raise ValueError(
                f"{option} {unused[0]}=... would be ignored, since no such column is read. Leave it out"
            )
    if len(has := wants.sides_among({*found, *wants.given})) < 2:
        remedies = {
            "load": "no load column: add --column load=HEADING",
            "gos": "no target: add --gos 1%, or --column gos=HEADING",
        }
        lacking = "; ".join(text for side, text in remedies.items() if side not in has)
        raise ValueError(f"{table.name} has {lacking}.\n{listing(table)}")

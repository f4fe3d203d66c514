"""Which columns are in the layout that --time-format gives: all of it, or its date or its clock."""

from collections.abc import Mapping, Sequence

from trunking._quantities import units
from trunking._reading.containers.text_table import Table
from trunking._reading.evidence import headings
from trunking._reading.values import shapes, time_layouts
from trunking._reading.values.time_layouts import Layout

_ROLES = ("start", "time", "end", "date", "end_date")


def layouts(table: Table, text: str, chosen: Mapping[str, Sequence[int]]) -> dict[int, Layout]:
    """By each column's place."""
    whole = time_layouts.of(text)
    halves = whole.halves()
    found: dict[int, Layout] = {}
    examples: list[str] = []
    for index, heading in enumerate(table.headings):
        shape = shapes.Shape(table.sample, index)
        roles = [role for role in _ROLES if index in chosen.get(role, ())]
        roles += [role for role in _ROLES if headings.closeness(heading, role) > headings.LOOSE]
        is_date = bool({"date", "end_date"}.intersection(roles))
        if layout := _best(shape, [whole, *(halves if is_date else halves[::-1])], is_named=bool(roles)):
            found[index] = layout
        elif roles and shape.cells:
            examples.append(f" {table.header.label(index)} has {units.quoted(shape.cells[0])}, and")
    used = set(found.values())
    if table.sample and whole not in used and not (halves and used >= set(halves)):
        raise ValueError(
            f'--time-format "{text}" fits no cell in the first rows of {table.name}:{"".join(examples[:1])} it would '
            f'read "{whole.example}". Correct it, or name the column with --column start=HEADING'
        )
    return found


def _best(shape: shapes.Shape, layouts: Sequence[Layout], *, is_named: bool) -> Layout | None:
    """A count or a length may fit a date or a clock alone by chance, so those need a heading or an option."""
    if not is_named and shape.kind in (shapes.NUMBER, shapes.CLOCK):
        layouts = [layout for layout in layouts if layout.has_date and layout.has_clock]
    fits = {layout: sum(bool(layout.read(cell)) for cell in shape.cells) for layout in layouts}
    best = max(fits, key=fits.__getitem__, default=None)
    return best if best and fits[best] > (0 if is_named else len(shape.cells) / 3) else None

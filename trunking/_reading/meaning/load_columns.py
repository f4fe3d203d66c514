"""The columns that give a load or a holding time other than by naming it: samples and totals."""

from dataclasses import replace

from trunking._quantities import units
from trunking._reading.evidence import headings
from trunking._reading.meaning.finder import CHOSEN, Finder
from trunking._reading.reading import Column, Reading
from trunking._reading.values import shapes


def counted(reading: Reading) -> Column | None:
    """The column whose figures count only their own row's period."""
    load = reading.columns.get("load")
    return load if load and load.is_total else reading.columns.get("calls")


def usage(finder: Finder) -> Column | None:
    """Time in use. Without a unit it could be anything, and is left for the user to name."""
    table = finder.table
    among = [
        index
        for index in finder.matches("usage")
        if headings.usage_unit(table.headings[index], table.header.unit_under(index))
        or finder.shape(index).kind == shapes.CLOCK
        or "load" in finder.stated
    ]
    return finder.find("usage", among)


def total_as_load(finder: Finder) -> Column | None:
    """With no count of calls, the total of their times is still the load."""
    if "load" in finder.chosen or not (total := finder.find("total_hold", needed=False)):
        return None
    return finder.column("load", total.positions, total.evidence, is_total=True)


def take_hold(finder: Finder) -> Column | None:
    """A mean if there is one. A total comes with the count that it is to be divided by."""
    columns = finder.reading.columns
    hold = finder.find("hold") or finder.find("total_hold")
    if not hold and "hold" not in finder.chosen and "load" in columns and columns["load"].is_total:
        hold = columns["load"]
    if hold and hold.is_total:
        count = _whole(finder, "handled") or (None if "calls" in columns else _whole(finder, "calls"))
        if not (count or "calls" in columns):
            if hold.evidence == CHOSEN and hold is not columns.get("load"):
                finder.reading.lack(f"has a total in {hold.label}, and no count of calls to divide it by")
            return None
        finder.take("handled", count and replace(count, kind=units.COUNT))
    return finder.take("hold", hold)


def _whole(finder: Finder, word: str) -> Column | None:
    among = [index for index in finder.matches(word) if finder.shape(index).kind == shapes.NUMBER]
    return finder.find(word, among, needed=False)

"""From a block's rows to the channels that they hold on the trunks that were asked for."""

import threading
from collections import Counter
from typing import NamedTuple

import numpy as np
import polars as pl

from trunking._amounts import Mask
from trunking._quantities import figures, units
from trunking._reading.evidence import headings
from trunking._reading.formats import vendors
from trunking._reading.meaning.call_columns import SIDES
from trunking._reading.reading import Reading, Setting
from trunking._reading.tables import selection
from trunking._reading.values import channels, row_times
from trunking._reading.values.numbering import hashes_of
from trunking._rows.records import Hashes

_LISTED, _FIRST_ROWS = 8, 2000


class Side(NamedTuple):
    """The rows in which one side of the call is on a wanted trunk, and every row's trunk and channel there."""

    is_wanted: Mask
    trunks: pl.Series
    identities: Hashes


def names_in(reading: Reading, block: pl.DataFrame) -> dict[str, channels.Names]:
    return {
        role: channels.Names(
            row_times.cells_of(reading, block, role),
            is_trunk_column=channels.is_trunk_heading(reading.columns[role].heading),
        )
        for role in SIDES
        if role in reading.columns
    }


def names_tell(reading: Reading) -> bool:
    """Whether the channels' names could show that rows are not seizures. A "Channel" may be a number or a medium."""
    columns = [reading.columns[role] for role in SIDES if role in reading.columns]
    if any(column.position in reading.by for column in columns):
        return False
    cells = (
        row[column.position] for row in reading.sample for column in columns if column.position < len(row)
    )
    return bool(reading.vendor) or _are_trunks(reading) or any("/" in cell for cell in cells)


def _are_trunks(reading: Reading) -> bool:
    columns = [reading.columns[role] for role in SIDES if role in reading.columns]
    return not reading.vendor and all(
        headings.split(column.heading).has(["trunk", "gateway"]) for column in columns
    )


def _not_trunk(reading: Reading, form: vendors.Format) -> str:
    return "" if _are_trunks(reading) else form.not_trunk


def sides(
    reading: Reading, form: vendors.Format, block: pl.DataFrame, trunk: str | None, links: Hashes | None
) -> list[Side]:
    """With no ``trunk`` pattern, every likely trunk is wanted."""
    found: list[Side] = []
    for role, names in names_in(reading, block).items():
        if trunk is None:
            is_wanted = names.are_likely_trunks(_not_trunk(reading, form))
        else:
            is_wanted = names.match("|".join(map(selection.wildcards, {trunk, *trunk.split(",")})))
        trunks, identities = names.trunks(), names.identities()
        if own := reading.witnesses.get(f"{role}_id"):
            ids = hashes_of(block, own)
            identities = np.where(ids == 0, ids, channels.marked(ids + trunks.hash().to_numpy(), True))
        elif (
            links is not None
        ):  # the legs of one call that name a trunk on the same side hold one channel of it
            shared = channels.marked(links + trunks.hash(len(found)).to_numpy(), False)
            identities = np.where((identities == 0) & (links != 0), shared, identities)
        if found:  # a call is never connected to its own channel, though both may have one name
            is_twin = (identities == found[0].identities) & (identities != 0)
            identities = identities + 2 * is_twin.astype(np.uint64)
        found.append(Side(is_wanted, trunks, identities))
    return found


class Tally:
    """The likely trunks, and the rows that are not one seizure, where each row is counted as one."""

    def __init__(self) -> None:
        self.trunks: Counter[str] = Counter()
        self.rows_by_channels = np.zeros(len(SIDES) + 1, np.int64)
        self.has_repeats = False  # whether rows that no linkedid joins name one channel, as a ring group's do
        self._lock = threading.Lock()

    def observe(self, reading: Reading, form: vendors.Format, block: pl.DataFrame) -> None:
        held, found = np.zeros(len(block), np.int8), Counter[str]()
        for names in names_in(reading, block).values():
            is_likely = names.are_likely_trunks(_not_trunk(reading, form))
            held += is_likely
            found.update(dict(names.trunks().filter(is_likely).value_counts(name="rows").rows()))
        if "linkedid" not in reading.columns and not self.has_repeats:
            for names in names_in(reading, block.head(_FIRST_ROWS)).values():
                own = names.identities()[names.are_likely_trunks(_not_trunk(reading, form))]
                own = own[own % 2 == 1]
                self.has_repeats |= len(np.unique(own)) < len(own)
        with self._lock:
            self.trunks.update(found)
            self.rows_by_channels += np.bincount(held, minlength=len(SIDES) + 1)

    def report(self, reading: Reading, form: vendors.Format) -> None:
        reading.trunks = Counter(dict(sorted(self.trunks.items(), key=lambda item: (-item[1], item[0]))))
        none, _, two = self.rows_by_channels.tolist()
        listed = [
            f"{units.quoted(name)} ({figures.count(n, 'call')})"
            for name, n in reading.trunks.most_common(_LISTED)
        ]
        more = f" and {len(self.trunks) - _LISTED:,} more" if len(self.trunks) > _LISTED else ""
        likely = f"The likely trunks are {', '.join(listed)}{more}."
        if form.not_trunk and not self.trunks and none:
            reading.doubt(
                "each row is counted as one channel, but no channel's name looks like a trunk's, so the calls may "
                "all be internal. Name the trunk with --trunk PATTERN"
            )
        elif form.not_trunk and (none or two or self.has_repeats):
            odd = [
                f"{count:,} seem to hold {held}" for count, held in ((none, "none"), (two, "two")) if count
            ]
            odd += ["some share one"] if self.has_repeats else []
            remedy = Setting("--trunk", ",".join(name for name, _ in reading.trunks.most_common(_LISTED)))
            reading.doubt(
                f"each row is counted as one channel of a trunk, but {' and '.join(odd)}. {likely} "
                f"To count seizures, add {remedy}, or --by trunk for a row each",
                remedy,
                is_likely=True,
            )
        elif len(self.trunks) > 1 and not reading.by:
            reading.note(f"All the calls are measured together. {likely} --by trunk gives a row for each.")

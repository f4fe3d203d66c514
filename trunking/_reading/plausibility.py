"""Doubt figures that cannot be what they were read as, naming the likely cause and its option."""

import threading
from collections import Counter
from collections.abc import Collection, Mapping

import numpy as np

from trunking._domain import Floats
from trunking._quantities import figures, units
from trunking._reading.evidence import headings
from trunking._reading.reading import CALLS, GROUPS, Column, Reading, Setting

# In seconds. A mean below the first is likelier minutes, and one above the second no mean at all.
_SHORT_HOLD, _LONG_HOLD = 10, 5400
_MANY_ERLANGS = 100


class Checks:
    """Show it every block's numbers, by role, on any thread. Then ``conclude``."""

    def __init__(self, reading: Reading, given: Collection[str]) -> None:
        """``given`` names the quantities that options give."""
        self._reading, self._given = reading, given
        self._counts: Counter[str] = Counter()
        self._lock = threading.Lock()

    def observe(self, numbers: Mapping[str, Floats]) -> None:
        tests = {}
        load, servers = numbers.get("load", numbers.get("carried")), numbers.get("servers")
        if load is not None and servers is not None:
            equipped = servers > 0
            tests["equipped"] = equipped & (load > 0)
            tests["over"] = equipped & (load > servers)
            tests["far over"] = equipped & (load > 3 * servers)
        if load is not None and ("hold" in numbers or "hold" in self._given):
            tests |= {"loads": load > 0, "fractions": load % 1 > 0, "hundreds": load >= _MANY_ERLANGS}
        if (hold := numbers.get("duration", numbers.get("hold"))) is not None:
            tests |= {
                "holds": hold > 0,
                "short": (hold > 0) & (hold < _SHORT_HOLD),
                "long": hold > _LONG_HOLD,
            }
            tests |= {"tiny": (hold > 0) & (hold < 0.05), "day long": hold > 86_400}
            if "before_answer" in numbers:
                tests["rang longer"] = numbers["before_answer"] > hold + 1
        with self._lock:
            self._counts.update({name: int(np.count_nonzero(test)) for name, test in tests.items()})

    def _most(self, some: str, among: str, share: float = 0.5) -> bool:
        return self._counts[some] > share * self._counts[among]

    def conclude(self) -> None:
        columns = self._reading.columns
        load = columns.get("load") or columns.get("carried")
        if load and not load.is_stated:
            self._doubt_overload("load" if "load" in columns else "carried", load)
            self._doubt_calls_as_erlangs(load)
        role = "duration" if self._reading.kind == CALLS else "hold"
        if (hold := columns.get(role)) and not hold.is_stated and not self._reading.vendor:
            self._doubt_hold(role, hold)
        if self._counts["rang longer"]:
            waits = self._reading.witnesses["before_answer"]
            remedy = Setting("--column", f"duration={columns['duration'].spelling}+{waits.spelling}")
            self._reading.doubt(
                f"{columns['duration'].label} is sometimes less than {waits.label}, so it leaves out the time "
                f"before the answer, when the channel is held too. To count that, add {remedy}",
                remedy,
                is_likely=True,
            )

    def _doubt_overload(self, role: str, load: Column) -> None:
        """Offered traffic may exceed the servers, but what a switch measured cannot."""
        reading, over = self._reading, self._counts["over"]
        is_offered = load.heading == "load" or headings.closeness(load.heading, "offered")
        servers = reading.columns.get("servers") or reading.witnesses.get("servers")
        says_measured = any(
            headings.closeness(column.heading, "measured") for column in (load, servers) if column
        )
        is_measured = role == "carried" or "start" in reading.columns or says_measured
        if not over or {"half_rate", "half_rate_load"} & {*self._given, *reading.columns, *reading.witnesses}:
            return
        found = f"{load.label} is more than the servers could carry, in {figures.count(over, 'row')}"
        if self._most("far over", "equipped") and load.unit is units.BARE:
            remedy = Setting("--unit", f"{role}=ccs")
            reading.doubt(f"{found}. If it is in CCS, add {remedy}; if in erlangs, --unit {role}=erl", remedy)
        elif is_measured and not is_offered:
            column = "" if reading.kind != GROUPS else "--column half_rate_load=HEADING or "
            reading.doubt(
                f"{found}. If some calls are half rate, add {column}--half-rate; "
                f"if it is in CCS, --unit {role}=ccs; if it is offered traffic, --unit {role}=erl"
            )

    def _doubt_calls_as_erlangs(self, load: Column) -> None:
        is_bare = (
            load.unit is units.BARE and not load.is_total and not headings.closeness(load.heading, "active")
        )
        if is_bare and not self._counts["fractions"] and self._most("hundreds", "loads", 0.3):
            remedy = load.as_role("calls")
            self._reading.doubt(
                f"{load.label} is read as erlangs, but whole numbers in the hundreds beside a holding time are "
                f"usually calls. If they are, give {remedy}; if not, --unit load=erl",
                remedy,
                is_likely=True,
            )

    def _doubt_hold(self, role: str, hold: Column) -> None:
        if self._most("short", "holds", 0.9) and hold.unit is units.BARE:
            remedy = Setting("--unit", f"{role}={'d' if self._most('tiny', 'holds') else 'min'}")
            self._reading.doubt(
                f"{hold.label} is read as seconds, which makes calls shorter than {_SHORT_HOLD} s. "
                f"If it is in {'days, as Excel keeps times' if 'd' in remedy.value[-1] else 'minutes'}, add {remedy}; "
                f"if not, --unit {role}=s",
                remedy,
                is_likely=True,
            )
        elif self._most("long", "holds") or (role == "hold" and self._counts["day long"]):
            remedy = Setting("--unit", f"{role}=ms")
            total = (
                " if it is a total over the row's calls, --unit hold=s/interval;" if role == "hold" else ""
            )
            self._reading.doubt(
                f"{hold.label} makes calls last for hours. If it is in milliseconds, add {remedy};{total} "
                f"if a spreadsheet took 3:00 for three hours, type 0:03:00; if it is right, --unit {role}=s",
                remedy,
                is_likely=True,
            )

"""From measured intervals to a season of offered hours, and its sizing. ``busy-hour`` and ``plan`` share it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from trunking import _models
from trunking._domain import Floats, Ints
from trunking._measuring.hours import BusyHours
from trunking._measuring.intervals import Intervals
from trunking._quantities import figures
from trunking._quantities.catalogue import Given
from trunking._reading.questions import Question, doubt
from trunking._rows.errors import RowErrors
from trunking._rows.groups import Groups
from trunking._sizing import offered_hours, question, traffic
from trunking._sizing.season import Recorded, Season
from trunking._sizing.service import Demand, grown
from trunking._sizing.sizer import Sizer

_CONVERTING = traffic.Carried.companions()


def offered(hours: dict[str, Floats], options: Given) -> offered_hours.Offered:
    """A column gives the servers that carried it, and --installed fills in for one. Half rate rules out both."""
    numbers = {name: value for name, value in options.items() if isinstance(value, float)}
    servers: Floats | float | None = numbers.get("installed")
    if "servers" in hours:
        servers = np.where(np.isnan(hours["servers"]), servers or np.nan, hours["servers"])
    if "half_rate" in options:
        servers = None
    return offered_hours.of(hours, servers, numbers.get("measured_blocking"), numbers.get("peakedness", 1.0))


@dataclass(frozen=True)
class Trial:
    """Some groups' days, ready to be tried on any number of servers."""

    sizer: Sizer  # of the measured load
    season: Season  # with any growth
    slots: Ints
    load: Floats  # the mean busy hour as it was offered, before growth
    hold: Floats | None
    bounded: int  # the hours that were at the limit of what can be inferred
    impossible: int

    @classmethod
    def of(
        cls, intervals: Intervals, slots: Ints, load: Floats, hold: Floats | None, sizer: Sizer
    ) -> "Trial":
        """``slots`` and ``load`` are each group's busy hour, as it was measured."""
        count, group = len(load), intervals.days.group
        hours = intervals.hours(slots)
        found = offered(hours, sizer.options)
        is_known = np.asarray(~np.isnan(found.load).all(axis=1))
        season = Season(count, group, group, intervals.days.day, np.nan_to_num(found.load))
        before, after = (season.each(np.nan_to_num(table[:, 0])) for table in (hours["load"], found.load))
        bounded, impossible = (int(marks[:, 1:].sum()) for marks in found[1:])
        if isinstance(growth := sizer.options.get("growth"), float):
            season = season.scaled(grown(1.0, growth))
        load = load * np.divide(after, before, out=np.ones(count), where=before > 0)
        hold = hold if "hold" in sizer.labels else None
        return cls(
            sizer, season if is_known.all() else season.days(is_known), slots, load, hold, bounded, impossible
        )

    def on(self, intervals: Intervals, busy: BusyHours, groups: Ints) -> "Trial":
        """For some of the groups, on other days."""
        return Trial.of(
            intervals, busy.slot, busy.load, None if self.hold is None else self.hold[groups], self.sizer
        )

    @property
    def model(self) -> _models.Model:
        return self.sizer.model

    @property
    def options(self) -> Given:
        """Without those that have been applied."""
        return {
            name: value for name, value in self.sizer.options.items() if name not in (*_CONVERTING, "servers")
        }

    def some(self, groups: Ints) -> "Trial":
        hold = None if self.hold is None else self.hold[groups]
        return replace(
            self, season=self.season.of(groups), slots=self.slots[groups], load=self.load[groups], hold=hold
        )

    def sized(
        self, errors: RowErrors | None = None, *, steady: bool = False, servers: Floats | None = None
    ) -> tuple[pl.DataFrame, Sizer]:
        """The result columns. If ``steady``, they are the mean busy hour's."""
        numbers = {
            name: v
            for name, v in (("load", self.load), ("servers", servers), ("hold", self.hold))
            if v is not None
        }
        options = {name: value for name, value in self.options.items() if not (steady and name == "span")}
        sizer = Sizer(self.model, options, {name: f"the measured {name}" for name in numbers})
        if not steady:
            sizer.results = [name for name in sizer.results if name != "max_load"]
        if errors is None:
            errors = RowErrors(len(self.load))
            errors.add(np.flatnonzero(np.isnan(self.load)), "unknown")
        return sizer.size(Groups(errors, numbers), None if steady else self.season), sizer

    def steady_demand(self) -> Demand:
        """For groups that were sized without an error."""
        given = {**self.options, "load": self.load, **({} if self.hold is None else {"hold": self.hold})}
        usable = question.usable(self.model, given)
        demand = question.ask(self.model, {name: given[name] for name in given if name in usable}).demand
        assert demand
        return demand

    def demand(self) -> Recorded:
        steady = self.steady_demand()
        return Recorded(steady.target, steady.load, steady.growth, season=self.season)

    def doubts(self) -> Iterator[Question]:
        if hours := self.bounded:
            yield doubt(
                f"in {figures.count(hours, 'hour')} the circuits were so full that the offered load cannot be told. "
                "It is taken at a bound, and may have been far higher."
            )
        if hours := self.impossible:
            yield doubt(
                f"in {figures.count(hours, 'hour')} the load is more than the servers could "
                "carry, so it is taken as offered."
            )

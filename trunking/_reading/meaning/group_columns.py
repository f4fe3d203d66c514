"""Which column holds which quantity, in a file that batch is to size row by row."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from trunking._quantities.catalogue import QUANTITIES, option
from trunking._reading.containers.text_table import Table
from trunking._reading.evidence import headings
from trunking._reading.file_options import FileOptions
from trunking._reading.formats import vendors
from trunking._reading.meaning import doubts, guesses, load_columns, time_columns, time_guesses
from trunking._reading.meaning.finder import CHOSEN, Finder
from trunking._reading.reading import Column, Covered, Reading, Refusal, Setting
from trunking._reading.values import shapes

KINDS = {name: quantity.kind for name, quantity in QUANTITIES.items()} | {"model": None, "handled": None}
# A column called "Installed" holds the servers, unless another does.
_RIVALS = [name for name in QUANTITIES if name not in ("installed", "interval")]
# A report may give what was achieved under the very name of a target.
_OFTEN_MEASURED = ("service_level", "mean_wait", "wait")
_LINE_TIMES = ("ivr", "wrap_up")


@dataclass(frozen=True)
class Wants:
    """What a sizing can use, and what its options already give."""

    sides: Mapping[str, tuple[str, ...]]  # the quantities that can supply the load, the gos and the servers
    companions: Mapping[str, tuple[str, ...]]  # those that mean something only beside another
    needs: Mapping[str, Collection[str]]  # those that another cannot do without
    usable: Collection[str]  # by the model that was asked for
    given: Collection[str]
    interval: float | None = None
    yields: Collection[str] = ()  # those that turn the most load into other terms, where no load is given

    def sides_among(self, names: Collection[str]) -> set[str]:
        return {side for side, members in self.sides.items() if any(name in names for name in members)}

    def lacks(self, name: str) -> bool:
        """Whether this quantity supplies a side that no option does."""
        return bool(self.sides_among([name]) - self.sides_among(self.given))


def interpret(table: Table, options: FileOptions, earlier: Collection[int], wants: Wants) -> Reading:
    """``earlier`` are the places of an earlier run's results."""
    finder = Finder(table, options, {**KINDS, **time_columns.KINDS}, _RIVALS)
    finder.taken.update(earlier)
    reading = finder.reading
    finder.take("model", finder.find("model"))
    _take_load(finder, wants)
    _take_settings(finder, wants)
    _take_companions(finder, wants)
    time_columns.find(finder, needed=False)
    _ask_for_what_is_lacking(finder, wants)
    reading.labels = time_columns.labels(finder)
    _settle_period(finder, wants)
    has_queue = "line_gos" in wants.usable
    doubts.about_traffic(finder, wants_hold=has_queue)
    doubts.about_half_rate(finder, wants.given, takes_column=True)
    doubts.about_groups(finder, wants.sides_among({*reading.columns, *wants.given}), has_queue=has_queue)
    finder.unused_options()
    order = [*KINDS, *time_columns.KINDS]
    reading.columns = dict(sorted(reading.columns.items(), key=lambda item: order.index(item[0])))
    if reading.lacks:
        reading.candidates = guesses.candidates(finder)
    return reading


def _take_load(finder: Finder, wants: Wants) -> None:
    """One way to the load is read, and the others' columns pass through. A way that the user named wins."""
    ways = wants.sides["load"]
    if chosen := [way for way in ways if finder.chosen.get(way)]:
        finder.take(chosen[0], finder.find(chosen[0]))
        return
    if doubts.is_own_plan(finder) and any(name in wants.given for name in wants.companions["carried"]):
        finder.take(
            "carried", finder.column("carried", [finder.table.headings.index("load")], "a busy hour's plan")
        )
        return
    has_hold = (
        "hold" in wants.given
        or finder.chosen.get("hold")
        or finder.matches("hold")
        or finder.matches("total_hold")
    )
    for way in ways:
        if (way != "calls" or has_hold) and finder.take(way, finder.find(way)):
            return
    is_given = not wants.lacks("load")
    if not finder.take("load", None if is_given else _other_load(finder)):
        finder.take("calls", finder.find("calls"))


def _other_load(finder: Finder) -> Column | None:
    return load_columns.usage(finder) or finder.find("active") or load_columns.total_as_load(finder)


def _take_settings(finder: Finder, wants: Wants) -> None:
    """The servers, the target, and the parameters and rules that stand by themselves."""
    columns = finder.reading.columns
    companions = {name for names in wants.companions.values() for name in names}
    for name in QUANTITIES:
        if name in wants.sides["load"] or name in companions or name == "interval":
            continue
        is_target = name in wants.sides["gos"]
        is_usable = name in wants.usable or "model" in columns
        among = [index for index in finder.matches(name) if is_usable or finder.table.headings[index] == name]
        if name == "servers":  # a "Timeslot" may be a time of day
            among = [index for index in among if time_columns.step_in(finder.shape(index)) is None]
        if name == "half_rate":  # a column called "Half Rate" may be erlangs, a share, or yes and no
            among = [index for index in among if finder.table.headings[index].strip() == name]
        if name == "servers" and "line_gos" in wants.usable and finder.matches("names_agents"):
            among = [index for index in among if index not in finder.matches("names_lines")]
        if name in _OFTEN_MEASURED or is_target:
            among = _as_targets(finder, name, among, wants)
        column = finder.take(name, finder.find(name, among))
        if (
            column
            and is_target
            and column.evidence != CHOSEN
            and _looks_measured(finder, name, column.position)
        ):
            remedy = Setting("--column", f"{name}=")
            finder.reading.doubt(
                f"{column.label} is taken as the target, but looks like a measurement. If it is one, add {remedy} "
                f"and give {option(name)}",
                remedy,
            )


def _as_targets(finder: Finder, name: str, among: list[int], wants: Wants) -> list[int]:
    """Only a heading that names a target exactly displaces an option, or is read where no target is needed."""

    def is_sure(index: int) -> bool:
        heading = finder.table.headings[index].strip()
        if heading.lower().replace("-", "_") == name and ("_" in name or heading == name):
            return True
        is_exact = name not in _OFTEN_MEASURED and headings.closeness(heading, name) > headings.LOOSE
        return is_exact or bool(headings.closeness(heading, "target"))

    is_settled = name in wants.given or "gos" in wants.sides_among({*wants.given, *finder.reading.columns})
    if is_settled and (name != "wait" or name in wants.given):
        return list(filter(is_sure, among))
    can_do_without = len(wants.sides_among({*wants.given, *finder.reading.columns})) > 1

    def would_be_refused(index: int) -> bool:
        is_bare = finder.shape(index).kind == shapes.NUMBER and not headings.split(
            finder.table.headings[index]
        ).has(["%"])
        return QUANTITIES[name].is_share and is_bare and max(finder.shape(index).values, default=0) >= 1

    return [
        index
        for index in among
        if is_sure(index)
        or not (_looks_measured(finder, name, index) or (can_do_without and would_be_refused(index)))
    ]


def _looks_measured(finder: Finder, name: str, index: int) -> bool:
    """Planners choose a few round targets. Measurements differ from row to row, and may be 0."""
    heading, values = finder.table.headings[index].strip(), finder.shape(index).values
    if heading == name or headings.closeness(heading, "target") or not values:
        return False
    unround = [value for value in values if not value or (float(f"{value:.1g}") != value and value % 5)]
    is_exact = name not in _OFTEN_MEASURED and headings.closeness(heading, name) > headings.LOOSE
    return 2 * len(unround) > len(values) and (len(set(unround)) > 2 or not is_exact)


def _take_companions(finder: Finder, wants: Wants) -> None:
    """These wait for their leader: a column called "Link" is usually a name."""
    columns = finder.reading.columns
    for leader, names in wants.companions.items():
        if leader not in columns and leader not in wants.given:
            continue
        for name in (name for name in names if name not in columns and name != "interval"):
            if name == "hold":
                load_columns.take_hold(finder)
            elif name in _LINE_TIMES:
                among = [index for index in finder.matches(name) if _is_line_time(finder, name, index)]
                finder.take(name, finder.find(name, among))
            else:
                finder.take(name, finder.find(name))
    level = columns.get("service_level")
    if level and "hold" not in columns and any("/" in cell for cell in finder.shape(level.position).cells):
        load_columns.take_hold(finder)  # 80/20 gives a wait
    if wants.sides_among({*columns, *wants.given}) == {"servers", "gos"}:
        for name in (name for name in wants.yields if name not in columns):
            finder.take(name, finder.find(name, needed=False))
    is_convertible = any(
        name in columns or name in wants.given for name in ("servers", *wants.companions["carried"])
    )
    if "carried" in columns and not is_convertible and "carried" not in finder.chosen:
        columns["load"] = columns.pop("carried")
        finder.reading.doubt(
            f"{columns['load'].label} is taken as offered, which undersizes a congested group. "
            "A servers column or --installed would let it be converted."
        )


def _is_line_time(finder: Finder, name: str, index: int) -> bool:
    """ "IVR" may be a count or a yes, and taking off a wrap-up that the holding time never had would undersize."""
    heading = finder.table.headings[index].strip()
    return heading == name or (name == "ivr" and headings.split(heading).has(["time", "s", "sec", "seconds"]))


def _ask_for_what_is_lacking(finder: Finder, wants: Wants) -> None:
    reading, columns = finder.reading, finder.reading.columns
    if "calls" in columns and "calls" not in finder.chosen and "hold" not in {*columns, *wants.given}:
        _ask_about_bare_calls(finder)
    has = wants.sides_among({*columns, *wants.given})
    if "load" not in has and len(has) < 2 and _are_calls(finder):
        raise Refusal(f"{reading.name} has a row for each call, and not for each group.", command="busy-hour")
    if len(has) < 2:
        is_staffing = "wait" in wants.given and "service_level" in wants.usable
        example = Setting("--service-level", "80%") if is_staffing else Setting("--gos", "1%")
        target = [] if "gos" in has else guesses.target(finder) or [example]
        if "load" not in has:
            has_hold = "hold" in wants.given or bool(load_columns.take_hold(finder))
            remedy = guesses.traffic(finder, has_hold=has_hold)
            if "load" in columns and "servers" not in has:
                remedy += guesses.servers(finder, columns["load"].position)
            reading.lack("has no heading that names a load or calls", *remedy)
        if target:
            reading.lack("has no target", *target)
    known = {*columns, *wants.given}
    needs_hold = any("hold" in wants.needs.get(name, ()) and name in wants.usable for name in known)
    if needs_hold and "model" not in columns and "hold" not in known:
        guess = guesses.hold if "line_gos" in wants.usable or "model" in columns else guesses.usage_or_hold
        remedy = guess(finder) or [Setting("--hold", "3min")]
        reading.lack("has no holding time: add --hold, or --column hold=HEADING", *remedy)


def _are_calls(finder: Finder) -> bool:
    table, start = finder.table, finder.reading.columns.get("start")
    if (table.header.is_absent and not table.header.is_numbered) or vendors.by_headings(
        tuple(table.headings)
    ):
        return True
    return bool(start and finder.matches("duration") and time_guesses.are_calls(finder, start.position))


def _ask_about_bare_calls(finder: Finder) -> None:
    """A column called just "Offered" that has decimals, and no holding time beside it, is likelier a load."""
    calls = finder.reading.columns["calls"]
    if (
        headings.closeness(calls.heading, "calls") == headings.LOOSE
        and not finder.shape(calls.position).is_whole
    ):
        del finder.reading.columns["calls"]
        finder.taken.discard(calls.position)


def _settle_period(finder: Finder, wants: Wants) -> None:
    reading, columns = finder.reading, finder.reading.columns
    if count := load_columns.counted(reading):
        reading.period = time_columns.period(finder, count, wants.interval) or time_columns.period_by_steps(
            finder
        )
    elif "calls" in wants.given and "interval" in columns:
        reading.period = Covered(None, columns["interval"].label)
    if count and reading.period and wants.interval and reading.period.minutes not in (None, wants.interval):
        remedy = Setting("--unit", "calls=per-interval")
        reading.doubt(
            f"{count.label} stays hourly, as its heading says. If --interval applies, add {remedy}", remedy
        )
    is_used = (
        reading.period and reading.period.minutes is None and reading.period.evidence.startswith("column")
    )
    if "interval" in columns and not is_used:
        reading.witnesses["interval"] = columns.pop("interval")
    if "load" in columns and (hold := finder.find("hold", needed=False)):
        reading.witnesses["hold"] = hold

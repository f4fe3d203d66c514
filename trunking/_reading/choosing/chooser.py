"""Give each role that a file needs to the clear winner among its candidates, and ask where there is none."""

from collections.abc import Iterable, Sequence
from enum import Enum
from typing import NamedTuple

from trunking._quantities import units
from trunking._reading import questions
from trunking._reading.evidence import candidates, of_relations  # noqa: F401 - and with it, every rule
from trunking._reading.evidence.candidates import Candidate
from trunking._reading.evidence.columns import CHOSEN, Column
from trunking._reading.evidence.sample import Sample, listing
from trunking._reading.questions import Choice, Question, Remark, Setting, choice

_ALWAYS_SHOWN, _CHOICES, _CHOICES_OF_A_WAY, _SHEETS = 4, 8, 6, 4
_TOTALS = ("usage", "total_time", "total_hold")
# What a column with each role does, for a question about it.
_DOES = {
    "load": "gives the traffic",
    "calls": "counts the calls",
    "hold": "says how long the calls last",
    "start": "says when each row starts",
    "date": "gives the date",
    "end": "says when each call ends",
    "duration": "gives each call's length",
    "blocked": "counts the calls that were blocked",
    "measured_blocking": "gives the share of calls that were blocked",
    "gos": "gives the target",
    "servers": "counts the trunks or agents in place",
}


class Stance(Enum):
    REQUIRED = "asked about unless it is known"
    OPTIONAL = "asked about only where columns rival one another, since the answer would follow it"
    SPARE = "never asked about, since the answer can do without it"
    WITNESS = "as a spare one, but read only to check the others"
    WANTED = "as a witness, whose faults cost no row, but rivals raise a doubt"


class Need(NamedTuple):
    """One thing that a file may give. Of its ``ways``, the first that has a column is read."""

    ways: Sequence[str]
    stance: Stance
    question: str = ""
    otherwise: Sequence[Choice] = ()  # answers that are no column
    only_by_name: bool = False  # whether the heading must be the role's very name


class Chosen(NamedTuple):
    columns: dict[str, Column]
    witnesses: dict[str, Column]
    ways: set[str]  # that were taken
    remarks: list[Remark]


def choose(sample: Sample, needs: Iterable[Need]) -> Chosen:
    """``needs`` may look at ``sample.known`` as it goes.

    While a question is open its likeliest choice stands there, so that the next is asked too. No guess is returned.
    """
    chosen = Chosen({}, {}, set(), [])
    for need in needs:
        rivals = _rivals(sample, need)
        is_spare = need.stance in (Stance.SPARE, Stance.WITNESS)
        if len(rivals) == 1:
            _take(sample, need, rivals[0], chosen)
        elif rivals and need.stance is Stance.SPARE:
            labels = " and ".join(sample.header.label(rival.place) for rival in rivals)
            role = rivals[0].role
            remedy = f"--column {role}=HEADING names one"
            chosen.remarks.append(f"Not read: {labels}, which could each be the {role}. {remedy}.")
        elif rivals and need.stance is Stance.WANTED:
            chosen.remarks.append(_question(sample, need, rivals)._replace(is_open=False))
        elif (rivals and not is_spare) or need.stance is Stance.REQUIRED:
            chosen.remarks.append(_question(sample, need, rivals))
    sample.known.clear()
    sample.known.update(chosen.columns)
    return chosen


def _rivals(sample: Sample, need: Need) -> list[Candidate]:
    """The best candidates: one if the role is known."""
    for way in need.ways:
        if places := sample.chosen.get(way):
            return [Candidate(way, places, 0, CHOSEN)]
    for way in need.ways:
        found = candidates.named(sample, way)
        if need.only_by_name:
            found = [each for each in found if sample.headings[each.place].strip() == way]
        if found:
            best = [each for each in found if each.weight == found[0].weight]
            return best[:1] if _are_one_length(sample, best) else best
    return []


def _are_one_length(sample: Sample, rivals: list[Candidate]) -> bool:
    """As 233 and 0:03:53 are. Lengths differ so much from call to call that the first rows can tell."""
    figures = [sample.shape(each.place).by_row for each in rivals]
    return (
        rivals[0].way == "duration"
        and len(set(figures[0])) > 5
        and all(each == figures[0] for each in figures)
    )


def _column(sample: Sample, found: Candidate) -> Column:
    if found.way == "total_hold" and (load := sample.known.get("load")) and load.positions == found.places:
        return load
    return sample.column(found.places, found.role, found.why, is_total=found.way in _TOTALS)


def _take(sample: Sample, need: Need, found: Candidate, chosen: Chosen) -> None:
    column, foreign = _column(sample, found), sample.foreign_unit(found.role, found.place)
    if foreign and ((column.kind and column.kind.units) or not column.is_chosen):
        if need.stance in (Stance.REQUIRED, Stance.OPTIONAL) or column.is_chosen:
            sample.known[found.role] = column
            chosen.remarks.append(_unit_question(column, found.role, foreign))
    elif need.stance in (Stance.WITNESS, Stance.WANTED):
        chosen.witnesses[found.role] = column
    else:
        sample.known[found.role] = chosen.columns[found.role] = column
        chosen.ways.add(found.way)


def _unit_question(column: Column, role: str, word: str) -> Question:
    known = units.spellings(column.kind.units if column.kind else {})
    choices = [choice(f"in {unit.label}", questions.unit(role, name)) for unit, name in known.items()]
    choices = choices or [choice("a plain count, to be read as it is", column.as_role(role))]
    choices += (
        [] if column.is_chosen else [choice("something else, not to be read", questions.no_column(role))]
    )
    text = f'{column.label} {_does(role)} by its heading, but that cannot be in "{word}". What is it?'
    return Question(text, tuple(choices), is_open=True)


def _does(role: str) -> str:
    return _DOES.get(role, f"gives the {role.replace('_', ' ')}")


def _question(sample: Sample, need: Need, rivals: list[Candidate]) -> Question:
    if rivals:  # beside which only their sums are worth offering, and a guess that outweighs them
        guesses, least = candidates.guessed(sample, rivals[0].way), 2 * rivals[0].weight + 100
        found = [each for each in guesses if each.is_sure or len(each.places) > 1 or each.weight > least]
    else:
        by_way = [candidates.guessed(sample, way)[:_CHOICES_OF_A_WAY] for way in need.ways]
        found = candidates.best_first([each for some in by_way for each in some])
        near = [each for each in found[_ALWAYS_SHOWN:] if each.weight > found[0].weight - 3]
        found = [*found[:_ALWAYS_SHOWN], *near]
    choices = [_choice(sample, each) for each in found[:_CHOICES]]
    role = found[0].role if found else candidates.role_of(need.ways[0])
    if need.stance is not Stance.REQUIRED and "load" not in need.ways:
        choices.append(choice("none of them", questions.no_column(role)))
    choices += need.otherwise
    if not rivals and {"load", "start"}.intersection(need.ways):
        sheets = [
            choice(f"none: read the sheet {units.quoted(s)}", Setting("--sheet", s))
            for s in sample.sheets[1:]
        ]
        choices = [*choices, *sheets[:_SHEETS]] if sample.known else [*sheets[:_SHEETS], *choices]
    is_first = "start" in need.ways or (sample.is_by_row and "load" in need.ways)
    if is_first and len(sample.headings) == 1 and len(sample.headings[0].split()) > 3:
        choices.insert(
            0, choice("none yet: its columns are parted by spaces", Setting("--delimiter", "space"))
        )
    other = f"{'Or name' if choices else 'Name'} a column with --column {role}=HEADING."
    if found and need.stance is not Stance.WANTED:
        sample.known[role] = _column(sample, found[0])
    text = need.question if need.question and not rivals else f"which column {_does(role)}?"
    return Question(
        text, tuple(choices), is_open=True, other=other if choices else f"{other} {listing(sample)}"
    )


def _choice(sample: Sample, found: Candidate) -> Choice:
    why = "; ".join(part for part in found.why.split("; ") if "heading" not in part)
    text = f"{sample.shown(found.places)}: {why}" if why else sample.shown(found.places)
    return choice(text, sample.column(found.places).as_role(found.role), *found.settings)


def refuse_idle_options(sample: Sample, read: dict[str, Column]) -> None:
    """A --column or a --unit that would be ignored."""
    places = {index for column in read.values() for index in column.positions}
    idle = [("--column", role) for role, named in sample.chosen.items() if not places.issuperset(named)]
    for option, role in [*idle, *(("--unit", role) for role in sample.units if role not in read)]:
        raise ValueError(f"{option} {role}=... would be ignored, since no such column is read. Leave it out")

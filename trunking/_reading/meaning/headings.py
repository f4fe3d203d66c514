"""What one heading says: how closely it names a quantity, and in what unit. The words are in vocabulary.toml."""

import re
import tomllib
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from importlib import resources
from typing import NamedTuple, TypedDict

from trunking._quantities import units

LOOSE, EXACT, OWN_NAME = 1, 2, 3
_LOAD_UNITS = {word for word in units.LOAD.units if len(word) > 2}
_MEASURES = {word for kind in (units.LOAD, units.SHARE, units.DURATION) for word in kind.units} - set("emd")


class Heading(NamedTuple):
    """The words outside brackets and those inside."""

    words: tuple[str, ...]
    aside: tuple[str, ...]


class _Entry(TypedDict, total=False):
    names: list[str]
    words: list[str]
    never: list[str]
    never_without_unit: list[str]
    false_friends: dict[str, list[str]]


@cache
def _vocabulary() -> dict[str, _Entry]:
    return tomllib.loads(resources.files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))


def _words(text: str) -> tuple[str, ...]:
    # A clock's pattern gives the unit of a bare number, and of 0:03, only if it stops short of seconds.
    text = re.sub(r"(?i)\b(?:h+:)?m+:s+\b", " ", text)
    text = re.sub(r"(?i)\bh+:m+\b", " h ", text)
    text = re.sub(r"(?i)\bmilli[ -]?(erl|sec)", lambda m: "milli" + m[1].lower(), text)
    text = re.sub(r"(?i)(?<![a-z])(gos|merl|tchs)(?![a-z])|GoS|mErl", lambda m: f" {m[0].lower()} ", text)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)  # CallsOffered
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return tuple(re.findall(r"[^\W_]+|%", text.casefold().replace("\u2030", " permille ")))


@lru_cache(maxsize=4096)
def split(text: str) -> Heading:
    text = re.sub(r"^\s*[A-Za-z]{1,4}\d+[A-Za-z]?\s*:", "", text[:200])
    brackets = r"[(\[{]([^)\]}]*)[)\]}]"
    return Heading(_words(re.sub(brackets, " ", text)), _words(" ".join(re.findall(brackets, text))))


def key(text: str) -> str:
    return "".join(_words(text))


@lru_cache(maxsize=65536)
def closeness(text: str, name: str) -> int:
    """0 if the heading does not name this quantity, else LOOSE, EXACT or OWN_NAME."""
    words, aside = split(text)
    entry = _vocabulary().get(name, {})
    plain = [word for word in words if word != "%"]
    keys = {"".join(plain)}
    if len(plain) > 1 and plain[-1] in _MEASURES:
        keys.add("".join(plain[:-2] if plain[-2] == "in" else plain[:-1]))
    in_erlangs = bool(_LOAD_UNITS & {*words, *aside})
    never = {*entry.get("never", ()), *(() if in_erlangs else entry.get("never_without_unit", ()))}
    if never & set(aside) or (in_erlangs and name in ("servers", "calls", "hold", "gos")):
        return 0
    if name.replace("_", "") in keys:
        return OWN_NAME
    if keys & {phrase.replace(" ", "") for phrase in entry.get("names", ())}:
        return EXACT
    if never & set(words) or words[:1] == ("min",):  # a minimum, not minutes
        return 0
    spaced = f" {' '.join(words + aside)} "
    loosely = any(f" {phrase} " in spaced for phrase in entry.get("words", ()))
    return LOOSE if loosely or (in_erlangs and name == "load") else 0


def is_false_friend(text: str, name: str, neighbours: Sequence[str]) -> bool:
    """Whether the other headings show that a word of this one means something else here."""
    friends = _vocabulary().get(name, {}).get("false_friends", {})
    signs = {sign for word in split(text).words for sign in friends.get(word, ())}
    return bool(signs) and any(signs & set(split(other).words) for other in neighbours if other != text)


def _unit_words(text: str, below: str) -> list[str]:
    """The words that may be a unit, the likeliest first. ``below`` is its cell in a row of units."""
    words, aside = split(text)
    inner = [word for word in words if word == "%" or (len(word) > 2 and word in _MEASURES)]
    return [*_words(below), *aside, *words[-1:], *inner]


def unit(text: str, below: str, kind: units.Kind) -> units.Unit:
    words = _unit_words(text, below)
    if {"min", "h"} <= set(words):
        words.insert(0, "min/h")
    return next((kind.units[word] for word in words if word in kind.units), units.BARE)


def foreign_unit(text: str, below: str, name: str, kind: units.Kind) -> str | None:
    """A unit in the heading that this quantity cannot be in."""
    words, aside = split(text)
    if set(aside) & set(kind.units) and any(re.fullmatch(r"x?[01]+", word) for word in aside):
        return " ".join(aside)  # "(0.1 Erl)"
    if unit(text, below, kind) is units.LOAD.units["min/h"]:
        return None
    foreign = {*_MEASURES, *_vocabulary()["foreign_units"]["words"]} - {
        *kind.units,
        *name.split("_"),
        "h",
        "hr",
        "hour",
    }
    foreign -= {"day", "daily", "min", "mou"} if name == "daily_minutes" else set()
    is_listed = "".join(words) in map(key, _vocabulary().get(name, {}).get("names", ()))
    found = (word for word in _unit_words(text, below) if word in foreign)
    return next((word for word in found if word not in words or not is_listed), None)

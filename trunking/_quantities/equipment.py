"""What the names of spans, codecs and links stand for. docs/planning.md gives the source of each figure."""

import re
from typing import NamedTuple


class Span(NamedTuple):
    """k spans give k * size - reserved servers."""

    name: str
    size: int
    reserved: int = 0

    def __str__(self) -> str:
        return self.name


SPANS = [
    Span("e1", 30),
    Span("e1-31", 31),
    Span("t1", 24),
    Span("t1-pri", 23),
    Span("t1-nfas", 24, reserved=1),
]

# For each codec, its modes: a frame's milliseconds and bytes. The first that divides the packet time is used.
CODECS = {
    "g711": [(1, 8)],
    "g722": [(1, 8)],
    "g726": [(1, 4)],
    "g726-24": [(1, 3)],
    "g726-16": [(1, 2)],
    "g729": [(10, 10)],
    "g723.1": [(30, 24)],
    "g723.1-5.3": [(30, 20)],
    "ilbc": [(30, 50), (20, 38)],
    "opus": [],
}
_OTHER_NAMES = {"g723": "g723.1", "g729a": "g729", "g72632": "g726"}
_OTHER_NAMES |= dict.fromkeys(("pcma", "pcmu", "alaw", "ulaw", "g711a", "g711u"), "g711")

# The bytes that each link adds to a packet.
LINKS = {
    "ip": {},
    "ethernet": {"Ethernet": 18},
    "vlan": {"Ethernet": 18, "VLAN tag": 4},
    "ppp": {"PPP": 6, "frame flag": 1},
}


def span_named(text: str) -> Span:
    name = "-".join(text.lower().replace("_", " ").split())
    if name.isdecimal() and 1 <= int(name[:20]) <= 10**9:
        return Span(name, int(name))
    for span in SPANS:
        if span.name == name:
            return span
    raise ValueError(
        f'"{text[:60]}" is not a span; choose {", ".join(map(str, SPANS))} or a number of channels'
    )


def codec_named(text: str) -> str:
    return _choose(text, {name: name for name in CODECS} | _OTHER_NAMES, "codec")


def link_named(text: str) -> str:
    return _choose(text, {name: name for name in LINKS}, "link")


def _choose(text: str, names: dict[str, str], noun: str) -> str:
    letters = re.sub("[^a-z0-9]", "", text.lower())
    for spelling, name in names.items():
        if re.sub("[^a-z0-9]", "", spelling) == letters:
            return name
    raise ValueError(
        f'"{text[:60]}" is not a {noun}; choose one of {", ".join(dict.fromkeys(names.values()))}'
    )

"""Parse XML with no entities and no network, within libxml2's limit of 256 levels."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import IO, TypeAlias

from lxml import etree

from trunking._reading.containers.damage import RefusalError

Element: TypeAlias = etree._Element
_SAFE = {"resolve_entities": False, "no_network": True, "remove_comments": True, "remove_pis": True}


def parse(data: bytes) -> Element:
    return _checked(etree.fromstring(data, etree.XMLParser(**_SAFE)))


def chunks_of(file: IO[bytes], size: int = 2**16) -> Iterator[bytes]:
    return iter(partial(file.read, size), b"")


def elements(chunks: Iterable[bytes], *names: str, encoding: str | None = None) -> Iterator[Element]:
    """Each element with one of the names, in any namespace, once it is whole. It is then discarded."""
    parser = etree.XMLPullParser(tag=[f"{{*}}{name}" for name in names], encoding=encoding, **_SAFE)
    for chunk in chunks:
        parser.feed(chunk)
        for index, (_, element) in enumerate(parser.read_events()):
            yield element if index else _checked(element)
            element.clear()
    _checked(parser.close())


def name_of(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    """By their names without a namespace. Of two with one name, the first counts."""
    return {key.rpartition("}")[2]: value for key, value in reversed(element.items())}


def _checked(element: Element) -> Element:
    """An entity that is not expanded would leave a hole in a cell's text."""
    declared = element.getroottree().docinfo.internalDTD
    if declared is not None and (declared.entities() or declared.system_url):
        raise RefusalError("declares XML entities, which are not read. Save it again from a spreadsheet")
    return element

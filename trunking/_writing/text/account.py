"""A Reading in full, for ``inspect``: as data, and as lines to print."""

from collections.abc import Iterator

from trunking._quantities import figures
from trunking._reading.reading import Reading

_TRUNKS_LISTED = 20


def as_data(reading: Reading, command: str) -> dict[str, object]:
    """The keys of the command's JSON output."""
    return {
        "file": reading.name,
        "container": reading.container,
        "kind": reading.kind,
        "format": reading.vendor or None,
        "header_row": reading.header_row or None,
        "headings": list(reading.headings),
        "columns": [
            {
                "role": role,
                "heading": column.heading,
                "numbers": [position + 1 for position in column.positions],
                "unit": column.unit_text or None,
                "is_total": column.is_total,
                "evidence": column.evidence,
            }
            for role, column in reading.columns.items()
        ],
        "interval": reading.period.minutes if reading.period else None,
        "interval_evidence": reading.period.evidence if reading.period else None,
        "clock": reading.clock or None,
        "trunks": dict(reading.trunks),
        "notes": [*reading.facts, *(remark.text for remark in reading.remarks if not remark.is_doubt)],
        "doubts": [remark.text for remark in reading.remarks if remark.is_doubt],
        "missing": [f"It {lack.text}." for lack in reading.lacks],
        "command": command,
    }


def as_lines(data: dict[str, object]) -> Iterator[str]:
    """From ``as_data``, so that the two say the same."""
    what = f"{data['format']} {data['kind']}" if data["format"] else data["kind"]
    header = f"header on row {data['header_row']}" if data["header_row"] else "no header row"
    yield f"{data['file']}: {what}, in {data['container']}, {header}"
    rows = [
        (str(column["role"]), _column(column), str(column["evidence"]))
        for column in _listed(data["columns"])
        if isinstance(column, dict)
    ]
    if data["interval_evidence"]:
        length = f"{data['interval']:g} min" if data["interval"] else "each row's own"
        rows.append(("period", length, str(data["interval_evidence"])))
    if data["clock"]:
        rows.append(("times", str(data["clock"]), ""))
    widths = [max((len(row[side]) for row in rows), default=0) for side in (0, 1)]
    yield ""
    yield from (f"  {role:<{widths[0]}}  {what:<{widths[1]}}  {why}".rstrip() for role, what, why in rows)
    if isinstance(trunks := data["trunks"], dict) and trunks:
        yield from ("", "Likely trunks")
        yield from (
            f"  {name}: {figures.count(n, 'call')}" for name, n in list(trunks.items())[:_TRUNKS_LISTED]
        )
    for title, key in (("Notes", "notes"), ("Doubts", "doubts"), ("Missing", "missing")):
        if texts := _listed(data[key]):
            yield from ("", title)
            yield from (f"  {text}" for text in texts)
    yield from ("", f"Try: {data['command']}")


def _listed(value: object) -> list[object]:
    return value if isinstance(value, list) else []


def _column(column: dict[str, object]) -> str:
    numbers = "+".join(map(str, _listed(column["numbers"])))
    heading = " ".join(str(column["heading"]).split())
    name = f"column {numbers}" if heading == f"column {numbers}" else f'"{heading}" ({numbers})'
    return (
        f"{name}, {'a total ' if column['is_total'] else ''}in {column['unit']}" if column["unit"] else name
    )

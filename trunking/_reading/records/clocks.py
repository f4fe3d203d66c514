"""Say which clock the answer is in, and no more than is known."""

from trunking._quantities.calendar import MINUTE
from trunking._reading.reading import Setting
from trunking._reading.records.record_reader import RecordReader


def settle(reader: RecordReader, zone: str | None, offsets: set[int | None]) -> None:
    """``zone`` is the answer's, and ``offsets`` are those that the times gave, with None for none."""
    reading = reader.reading
    is_unzoned = None in offsets and not reader.file_zone
    if zone and is_unzoned:
        reading.clock = f"by the file's own clock, taken to be {zone}"
        remedy = Setting("--file-timezone", "UTC")
        hint = f"{reader.form.clock_hint}. " if reader.form.clock_hint else ""
        reading.doubt(
            f"the file's times have no zone, so --timezone does not move them. {hint}"
            f"If they are in UTC, add {remedy}; if they are local, --file-timezone {zone}",
            remedy,
        )
    elif zone:
        reading.clock = f"in {zone}"
    elif offsets <= {0} or (offsets <= {0, None} and reader.file_zone):
        reading.clock = "in UTC"
    elif len(offsets) == 1 and (offset := next(iter(offsets))):
        hours, minutes = divmod(abs(offset) // MINUTE, 60)
        reading.clock = f"in UTC{'-' if offset < 0 else '+'}{hours:02}:{minutes:02}"
    else:
        reading.clock = "by the file's own clock"
        if len(offsets - {None}) > 1:
            reading.note(
                "The times have different offsets, and each is read as written. --timezone converts them."
            )

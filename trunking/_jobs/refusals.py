"""How a reading that is not settled ends a job."""

from collections.abc import Iterator
from contextlib import contextmanager

from trunking._checking import stages
from trunking._reading.reading import OtherJobError, Reading, UnsettledError


def checked(reading: Reading) -> Reading:
    return reading.told(*stages.of_first_rows.run(reading))


@contextmanager
def with_every_question() -> Iterator[None]:
    """A script gets a plain ValueError. A front end finds the Reading, or the other job, in its cause."""
    try:
        yield
    except UnsettledError as refusal:
        refusal.reading = refusal.reading if refusal.is_checked else checked(refusal.reading)
        raise ValueError(str(refusal)) from refusal
    except OtherJobError as refusal:
        raise ValueError(str(refusal)) from refusal

"""Samples of the load itself, at times that may be a little uneven, as counters on an even grid."""

import numpy as np

from trunking._domain import Ints
from trunking._measuring.choices import INTERVALS
from trunking._quantities.calendar import MINUTE
from trunking._rows.records import Records

# A sample stands until the next, but for no more than this many of the usual gaps.
_REACH = 2.5


def to_counters(records: Records, wall: Ints, interval: int | None) -> tuple[Ints, int]:
    """Replace the records by each interval's mean over time. Returns their starts in minutes, and the interval."""
    arrays = records.arrays
    order = np.lexsort((wall, arrays.group))
    group, time = arrays.group[order], wall[order]
    gaps = np.where(np.diff(group) == 0, np.diff(time), -1)
    if not (gaps > 0).any() or (gaps == 0).any():  # repeats are refused as any counter's are
        return (wall + MINUTE // 2) // MINUTE, interval or 0
    usual = float(np.median(gaps[gaps > 0]))
    interval = interval or next((length for length in INTERVALS if length * MINUTE <= 1.2 * usual), 1)
    step = interval * MINUTE
    nearest = (time + step // 2) // step
    is_alone = ((np.diff(nearest) > 0) | (gaps < 0)).all()
    if is_alone and usual < 1.2 * step and (np.abs(time - nearest * step) < step / 4).all():
        return (wall + step // 2) // step * interval, interval  # each is its interval's one sample

    gaps = np.append(gaps, -1)
    end = time + np.where((gaps > 0) & (gaps <= _REACH * usual), gaps, min(usual, 60 * MINUTE)).astype(
        np.int64
    )
    first = time // step
    pieces = (end - 1) // step - first + 1  # the intervals that each sample stands in
    sample = np.repeat(np.arange(len(time)), pieces)
    slot = first[sample] + np.arange(len(sample)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    covered = np.minimum(end[sample], (slot + 1) * step) - np.maximum(time[sample], slot * step)
    value = arrays.value[order][sample]
    covered = np.where(np.isnan(value), 0, covered)
    starts = np.flatnonzero(np.concatenate([[True], (np.diff(slot) != 0) | (np.diff(group[sample]) != 0)]))
    known = np.add.reduceat(covered, starts)
    means = np.add.reduceat(np.nan_to_num(value) * covered, starts) / np.maximum(known, 1)
    is_known = 2 * known >= step
    records.arrays = arrays.taken(order[sample[starts[is_known]]])
    records.arrays.value = means[is_known]
    return slot[starts[is_known]] * interval, interval

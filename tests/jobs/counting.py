"""Made-up calls, and their busy hour by a count made second by second."""

import datetime as dt

import numpy as np
import pytest

MONDAY = dt.datetime(2026, 3, 9)
EPOCH = int(MONDAY.replace(tzinfo=dt.UTC).timestamp())


def at(seconds):
    return MONDAY + dt.timedelta(seconds=int(seconds))


def some_calls(seed, count=300):
    """On a coarse clock, so that many start as others end; some cross midnight, and some take no time."""
    rng = np.random.default_rng(seed)
    start = (
        rng.choice([0, 1, 4, 5], count) * 86_400
        + rng.choice([600, 1380], count) * 60
        + rng.integers(60, size=count) * 60
    )
    return list(
        zip(
            start.tolist(),
            (rng.integers(40, size=count) * 60 + rng.choice([0, 0, 7], count)).tolist(),
            strict=True,
        )
    )


def brute_force(calls, method="tcbh", trunks=5):
    busy, taken, lost = np.zeros(8 * 86_400, int), np.zeros(8 * 86_400, int), 0
    for start, length in sorted(calls, key=lambda call: call[0]):
        busy[start : start + length] += 1
        if taken[start] < trunks:
            taken[start : start + length] += 1
        else:
            lost += 1
    days = sorted({start // 86_400 for start, _ in calls})
    loads = np.array([[busy[d * 86_400 + q * 900 :][:3600].mean() for q in range(96)] for d in days])
    best = (loads.max(axis=0) if method == "peak" else loads.mean(axis=0)).argmax()
    load = {"tcbh": loads.mean(axis=0).max(), "adph": loads.max(axis=1).mean(), "peak": loads.max()}[method]
    return {
        "busy_hour": f"{best // 4:02}:{best % 4 * 15:02}",
        "load": pytest.approx(load, rel=1e-12),
        "days": len(days),
        "calls": len(calls),
        "hold": pytest.approx(np.mean([length for _, length in calls])),
        "peak_calls": busy.max(),
        "replay_lost": lost,
        "peak_load": pytest.approx(loads.max(), rel=1e-12),
    }

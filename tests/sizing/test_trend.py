"""How often a line is claimed, over seeded records whose truth is known."""

import numpy as np
import pytest
from scipy import signal

from trunking._sizing import trend


def lines(weeks, following, growth, count=300):
    """Each week's level follows the one before by ``following``, and strays by 6%."""
    rng, days = np.random.default_rng(weeks), np.arange(7 * weeks)
    for _ in range(count):
        levels = signal.lfilter([np.sqrt(1 - following**2)], [1, -following], rng.normal(0, 0.06, weeks + 50))
        week = np.resize([1.3, 1, 1, 1, 0.9, 0.3, 0.2], len(days)) * rng.normal(1, 0.08, len(days))
        yield trend.fitted(days, 30 * (1 + growth * days / 365) * (1 + levels[50:].repeat(7)) * week)


@pytest.mark.parametrize("weeks", [12, 26, 52, 104])
@pytest.mark.parametrize(("following", "most"), [(0, 0.02), (0.5, 0.04), (0.8, 0.08)])
def test_a_level_record_seldom_claims_a_trend(weeks, following, most):
    assert np.mean([line is not None for line in lines(weeks, following, 0)]) <= most


def test_real_growth_is_found_and_measured():
    found = [line.trend for line in lines(52, 0, 0.3) if line]
    assert len(found) > 0.95 * 300
    assert np.median(found) == pytest.approx(0.3 / 1.3, rel=0.05)


def test_eleven_weeks_are_too_few():
    assert not any(lines(11, 0, 5, count=20))


@pytest.mark.parametrize("weeks", [12, 26])
def test_smooth_growth_is_found(weeks):
    days = np.arange(7 * weeks)
    line = trend.fitted(days, 20 * 1.5 ** (days / 365))
    assert line.trend == pytest.approx(np.log(1.5), rel=0.1)

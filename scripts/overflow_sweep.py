"""Check final routes that are too large for the exact path against overflow_oracle.py. It takes minutes."""

import argparse
import itertools
import math
import random
from collections.abc import Iterator
from typing import NamedTuple

from scripts import overflow_oracle as oracle
from trunking import overflow

_EVENTS = 200_000_000
_STANDARD_ERRORS = 3


class Case(NamedTuple):
    groups: oracle.Groups
    direct: float
    target: float
    route: overflow.FinalRoute


class Verdict(NamedTuple):
    """Servers over the least that meets the target, by each method, and relative errors of the blocking."""

    chain: int
    wilkinson: int
    error: float
    group_error: float


def cases(seed: int, groups: range, servers: range, phases: float, targets: list[float]) -> Iterator[Case]:
    """Networks of at most so many phases that the package reduces. Groups are offered 0.6 to 1.4 Erl a server."""
    draw = random.Random(seed)
    while True:
        sizes = [draw.choice(servers) for _ in range(draw.choice(groups))]
        if not 500 < math.prod(size + 1 for size in sizes) <= phases:
            continue
        network = [(round(size * draw.uniform(0.6, 1.4), 1), size) for size in sizes]
        direct, target = draw.choice([0, round(draw.uniform(1, 20), 1)]), draw.choice(targets)
        route = overflow.final_route(network, direct=direct, gos=target)
        if not route.exact:
            yield Case(network, direct, target, route)


def middling(seed: int, phases: int = 15_000) -> Iterator[Case]:
    """In turn, a few large groups and more small ones."""
    targets = [0.0001, 0.001, 0.005, 0.01, 0.02, 0.05]
    shapes = [(range(2, 3), range(20, 101)), (range(3, 4), range(3, 41)), (range(4, 8), range(1, 13))]
    kinds = [cases(seed + i, groups, servers, phases, targets) for i, (groups, servers) in enumerate(shapes)]
    return itertools.chain.from_iterable(zip(*kinds, strict=True))


def large(seed: int) -> Iterator[Case]:
    return cases(seed, range(5, 13), range(10, 121), math.inf, [0.005, 0.01, 0.02, 0.05])


def judge(case: Case) -> Verdict:
    route = case.route
    *own, overall = oracle.exact(case.groups, case.direct, route.servers)
    least, is_enough = route.servers, overall <= case.target
    if is_enough:
        while least > 1 and oracle.exact(case.groups, case.direct, least - 1)[-1] <= case.target:
            least -= 1
    while not is_enough:
        least += 1
        is_enough = oracle.exact(case.groups, case.direct, least)[-1] <= case.target
    group_error = max(abs((found or 0) / true - 1) for found, true in zip(route.group_gos, own, strict=True))
    return Verdict(
        route.servers - least, route.wilkinson_servers - least, route.gos / overall - 1, group_error
    )


def _report_exact(count: int, seed: int) -> None:
    verdicts = [judge(case) for case in itertools.islice(middling(seed), count)]
    print(f"{count} networks against their exact chains; servers over the least:")
    for method in ("chain", "wilkinson"):
        overs = sorted(getattr(verdict, method) for verdict in verdicts)
        print(f"  {method}:", ", ".join(f"{over:+} in {overs.count(over)}" for over in dict.fromkeys(overs)))
    print(f"  worst error of the blocking: {max(abs(v.error) for v in verdicts):.4%}")
    print(f"  worst error of a group's own: {max(v.group_error for v in verdicts):.4%}", flush=True)


def _report_simulated(count: int, seed: int) -> None:
    short = two_over = wilkinson_short = 0
    deviations, precisions = [], []
    for index, (groups, direct, target, route) in enumerate(itertools.islice(large(seed), count)):
        counts = [route.servers, max(route.servers - 2, 0), route.wilkinson_servers]
        shares, errors = oracle.simulated(groups, direct, counts, _EVENTS, seed + index)
        fails = shares - _STANDARD_ERRORS * errors > target
        short += int(fails[0])
        two_over += int(not fails[1])
        wilkinson_short += int(fails[2])
        deviations.append((route.gos - shares[0]) / errors[0])
        precisions.append(errors[0] / shares[0])
    print(f"{count} networks against a simulation, at {_STANDARD_ERRORS} standard errors:")
    print(f"  chain: short in {short}; not shown to be within one over in {two_over}")
    print(f"  wilkinson: short in {wilkinson_short}")
    print(f"  a standard error is {min(precisions):.2%} to {max(precisions):.2%} of the blocking")
    print(
        f"  the chain's blocking is {min(deviations):+.1f} to {max(deviations):+.1f} of them from the simulation's"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--exact", type=int, default=210, help="networks to check by their exact chains")
    parser.add_argument("--simulated", type=int, default=40, help="larger networks to check by simulation")
    parser.add_argument("--seed", type=int, default=1917)
    options = parser.parse_args()
    if options.exact:
        _report_exact(options.exact, options.seed)
    if options.simulated:
        _report_simulated(options.simulated, options.seed)


if __name__ == "__main__":
    main()

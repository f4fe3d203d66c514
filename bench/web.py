"""The page: a typed answer's round trip beside an empty route's, at rest and while a file is worked on."""

import http.client
import json
import re
import statistics
import subprocess
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from urllib.parse import urlencode

from bench import measure
from bench.measure import TRUNKING, Result, Scale, Sheet, Target

# Each takes the round's number, so that no question is asked twice.
QUESTIONS: dict[str, Callable[[int], dict[str, object]]] = {
    "Erlang B servers": lambda n: {"load": 12 + n / 7, "gos": "1%"},
    "Erlang B load": lambda n: {"servers": 30 + n, "gos": "1%"},
    "Erlang B grade of service": lambda n: {"servers": 30 + n, "load": 24 + n},
    "Erlang C agents": lambda n: {
        "model": "erlang-c",
        "calls": 400 + n,
        "hold": "4min",
        "service_level": "80/20",
    },
    "Erlang A agents": lambda n: {
        "model": "erlang-a",
        "calls": 400 + n,
        "hold": "4min",
        "patience": "2min",
        "service_level": "80/20",
    },
}
EMPTY = "An empty route"


@contextmanager
def _server() -> Iterator[str]:
    with subprocess.Popen(
        [*TRUNKING, "web", "--port", "0", "--no-browser"], stderr=subprocess.PIPE
    ) as process:
        try:
            assert process.stderr
            yield re.findall(r"http://(\S+)/", process.stderr.readline().decode())[0]
        finally:
            process.terminate()
            process.communicate()


def _get(connection: http.client.HTTPConnection, path: str) -> bytes:
    connection.request("GET", path)
    return connection.getresponse().read()


def _post(host: str, path: str, body: bytes) -> bytes:
    with closing(http.client.HTTPConnection(host)) as connection:
        connection.request(
            "POST", path, body, {"Origin": f"http://{host}", "Content-Type": "application/json"}
        )
        return connection.getresponse().read()


def _medians(host: str, rounds: int) -> dict[str, float]:
    """In milliseconds. The routes take turns, on one connection, as a browser keeps one."""
    times: dict[str, list[float]] = {name: [] for name in (EMPTY, *QUESTIONS)}
    with closing(http.client.HTTPConnection(host)) as connection:
        for n in range(rounds):
            paths = {name: f"/answer?{urlencode(question(n))}" for name, question in QUESTIONS.items()}
            if n == 0:
                results = [json.loads(_get(connection, path))["result"] for path in paths.values()]
                measure.check(results[0] == "20 trunks", "the page")
            for name, path in {EMPTY: "/empty", **paths}.items():
                times[name].append(measure.seconds(partial(_get, connection, path)))
    return {name: 1000 * statistics.median(seconds) for name, seconds in times.items()}


@contextmanager
def _sizing_a_file(host: str, rows: int) -> Iterator[None]:
    """Over and over, until the block ends."""
    content = "load,gos\n" + "".join(f"{1 + n / 100},0.01\n" for n in range(rows))
    token = json.loads(_post(host, "/uploads?name=routes.csv", content.encode()))["token"]
    is_over = threading.Event()
    replies: list[bytes] = []

    def size() -> None:
        while not (replies and is_over.is_set()):
            replies.append(_post(host, "/work/files", json.dumps({"files": [token]}).encode()))

    thread = threading.Thread(target=size)
    thread.start()
    try:
        yield
    finally:
        is_over.set()
        thread.join()
    measure.check(
        json.loads(replies[0].splitlines()[-1])["done"]["result"]["count"] == rows, "the page's file job"
    )


def run(scale: Scale) -> Iterator[Result]:
    rounds = scale.pick(500, 3)
    with _server() as host:
        with _sizing_a_file(host, scale.pick(500_000, 10)):
            busy = _medians(host, rounds)
        quiet = _medians(host, rounds)
    sheet = Sheet("The page, median round trip in ms", ["at rest", "while a file is sized"])
    sheet.rows = {name: [quiet[name], busy[name]] for name in quiet}
    yield sheet
    for name in QUESTIONS:
        yield Target(
            f"The page, {name}: time over an empty route's", quiet[name] / quiet[EMPTY], 3, at_most=True
        )
    slowest = max(busy[name] for name in QUESTIONS) / busy[EMPTY]
    yield Target("The page, the slowest of those while a file is sized", slowest, 3, at_most=True)

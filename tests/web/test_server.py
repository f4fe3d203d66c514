import http.client
import json
import signal
import socket
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from trunking._web import store, worker_pool

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these look at processes through /proc")
# Minutes of work, in little memory.
LONG = {"typed": {"servers": "4000-5000", "half_rate": "30%"}}


def connect(address):
    return closing(http.client.HTTPConnection(address.removeprefix("http://"), timeout=60))


def post(connection, address, path, body):
    connection.request("POST", path, body, {"Origin": address, "Content-Type": "application/json"})
    return connection.getresponse()


def children(process):
    return [
        pid
        for task in Path(f"/proc/{process.pid}/task").iterdir()
        for pid in (task / "children").read_text().split()
    ]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_it_answers_during_a_job_and_stops_leaving_nothing(serving, tmp_path, stop):
    with serving(tmp_path) as (process, address), connect(address) as one, connect(address) as other:
        assert address.startswith("http://127.0.0.1:")
        assert post(one, address, "/uploads?name=a.csv", b"x" * 2_000_000).read()
        assert [path.stat().st_size for path in tmp_path.glob("*/*")] == [2_000_000]
        job = post(one, address, "/work/tables", json.dumps(LONG))
        assert b"form" in job.readline()
        assert b"done" not in job.readline()
        other.request("GET", "/api/servers?load=12&gos=1%25")
        assert json.load(other.getresponse())["servers"] == 20
        assert (working := children(process))
        process.send_signal(stop)
        assert process.wait(30) == (0 if stop == signal.SIGINT else 128 + stop)
        assert "Traceback" not in process.stderr.read()
    assert list(tmp_path.iterdir()) == []
    assert not any(Path("/proc", pid).exists() for pid in working)


def test_no_number_of_answers_brings_a_compile_and_a_huge_upload_is_refused_unread(serving, tmp_path):
    # With no budget, any other process would load Numba for its first answer.
    code = (
        "from trunking._kernels import jit; jit.PLAIN_BUDGET = 0; from trunking._cli import app; app.main()"
    )
    with (
        serving(tmp_path, [sys.executable, "-c", code]) as (process, address),
        connect(address) as connection,
    ):
        connection.request("GET", "/answer?load=12&gos=1%25")
        assert json.load(connection.getresponse())["result"] == "20 trunks"
        assert "llvmlite" not in Path(f"/proc/{process.pid}/maps").read_text()
        connection.request(
            "POST", "/uploads", headers={"Origin": address, "Content-Length": store.MOST_BYTES + 1}
        )
        assert connection.getresponse().status == 413


def test_a_busy_port_is_explained():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        command = [sys.executable, "-m", "trunking", "web", "--no-browser", "--port", str(port)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.returncode == 2
    assert f"port {port} is in use" in done.stderr
    assert done.stderr.endswith("trunking web --port 0\n")


def test_other_commands_do_not_load_the_page():
    command = [sys.executable, "-X", "importtime", "-m", "trunking", "servers", "--load", "12", "--gos", "1%"]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "trunking._jobs.single" in imported
    assert not any(name in imported for name in ("flask", "waitress", "trunking._web"))


def test_abandoned_work_is_stopped_and_a_dead_worker_is_replaced(tmp_path):
    with closing(worker_pool.Pool(tmp_path)) as pool:
        lines = pool.run({"page": "tables", **LONG})
        next(lines)
        (worker,) = pool._all
        lines.close()
        assert worker.process.poll() is not None

        lines = pool.run({"page": "tables", **LONG})
        next(lines)
        (worker,) = pool._all
        worker.process.kill()
        assert "stopped short" in json.loads(list(lines)[-1])["done"]["error"]
        *_, last = pool.run({"page": "tables", "typed": {"load": "12", "gos": "1%"}})
        assert json.loads(last)["done"]["rows"] == [["12", "20"]]

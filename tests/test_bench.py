import json
import subprocess
import sys
from pathlib import Path

import numpy as np

from bench import arrays, peers


def test_the_suite_runs_at_toy_size(tmp_path):
    command = [sys.executable, "-m", "bench", "--toy", "--json", tmp_path / "out.json", "--plots", tmp_path]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    report = json.loads((tmp_path / "out.json").read_text())
    assert all(target["ratio"] > 0 for target in report["targets"] if "memory" not in target["name"])
    assert set(report["tables"][0]["rows"]) >= {arrays.ONE, arrays.ALL, peers.SCIPY, "erlanglib"}
    least = [target["name"] for target in report["targets"] if "least at any size" in target["name"]]
    assert sum("AVX2" in name for name in least) == 6 * arrays._has_more_than_avx2()
    assert {path.name for path in tmp_path.glob("*.png")} == {"time.png", "error.png"}


def test_a_wrong_or_failing_peer_gets_no_time():
    ones = np.ones(5)
    rivals = [np.multiply, np.add, lambda x, y: x * np.nan, lambda x, y: 1 / 0]
    assert [arrays.trial(peers.SCIPY, rival, ones, ones, ones, 1e9) for rival in rivals] == [
        5,
        "wrong",
        "fails",
        "fails",
    ]

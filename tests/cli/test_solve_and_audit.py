"""The contract of the command line, in real processes."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.references import CASES, EXPECTED, public_path
from ucpd.model.files.results import read_result

UCPD = [sys.executable, "-m", "ucpd"]


def ucpd(*words):
    done = subprocess.run([*UCPD, *map(str, words)], capture_output=True, text=True)
    assert "Traceback" not in done.stderr
    return done


def test_solve_writes_a_result_that_verify_accepts(tmp_path):
    fleet, out = CASES / "min-up-window.json", tmp_path / "two words"
    done = ucpd("solve", fleet, "--json", "--out", out)
    result = json.loads(done.stdout)
    assert (done.returncode, result["method"], result["cost"]) == (0, "heuristic", 300)
    assert read_result(out / "result.json").schedule == result["schedule"]
    assert {"schedule.csv", "prices.csv"} < {path.name for path in out.iterdir()}
    assert ucpd("verify", fleet, out / "result.json").returncode == 0
    summary = ucpd("solve", fleet, "--method", "compact-ilp", "--start", out / "result.json").stdout
    assert "300, for a schedule that passed the checker" in summary


def test_an_infeasible_fleet_exits_with_3_unless_shortage_has_a_price():
    words = "solve", CASES / "min-down-from-history.json", "--method", "cg", "--json"
    done = ucpd(*words)
    assert (done.returncode, json.loads(done.stdout)["status"]) == (3, "infeasible")
    assert "period 1" in done.stderr
    soft = json.loads(ucpd(*words, "--shortage-cost", 7).stdout)
    assert soft["lower_bound"] == pytest.approx(2 * 100 * 7 + 100)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["nowhere.json"], "nowhere.json"),
        ([CASES / "fleet-4x16.json", "--shortage-cost", "-1"], "shortage_cost"),
        ([CASES / "fleet-4x16.json", "--out", CASES / "fleet-4x16.json"], "folder"),
    ],
)
def test_bad_input_exits_with_2(words, cause):
    done = ucpd("solve", *words, "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr


def test_a_public_file_is_taken_as_it_is_with_a_notice():
    done = ucpd("solve", public_path("rts_gmlc/2020-01-27.json"), "--method", "cg", "--json")
    assert json.loads(done.stdout)["status"] == "optimal"
    assert "pglib-uc" in done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_returns_the_best_bound():
    words = ["solve", CASES / "fleet-80x96.json", "--method", "cg", "--paper", "--json"]
    screen, terminal = os.openpty()  # A log would get its first progress line much later.
    pytest.importorskip("termios").tcsetwinsize(terminal, (24, 100))
    with subprocess.Popen([*UCPD, *words], stdout=subprocess.PIPE, stderr=terminal) as run:
        os.close(terminal)
        seen = b""
        while b"lower" not in seen and run.poll() is None:  # The progress line has a bound.
            seen += os.read(screen, 1000)
        run.send_signal(signal.SIGINT)
        result = json.loads(run.communicate()[0])
    os.close(screen)
    assert (run.returncode, result["message"]) == (0, "Stopped by Ctrl-C.")
    assert result["lower_bound"] < EXPECTED["fleet-80x96.json"]["cg"]


def test_a_saved_subproblem_replays(tmp_path):
    saved = tmp_path / "gap.json"
    first = json.loads(ucpd("audit", CASES / "fleet-4x16.json", "--json", "--save", saved).stdout)
    again = json.loads(ucpd("audit", saved, "--json", "--solver", "highs").stdout)
    assert 0 < first["gaps"] < first["subproblems"]
    assert (again["subproblems"], again["gaps"]) == (1, 1)
    assert again["max_gap"] == pytest.approx(first["max_gap"])


def test_a_version_1_subproblem_opens_and_a_damaged_one_is_refused(tmp_path):
    sample = Path(__file__).parent / "subproblem-1.json"
    assert "LP -1.5, ILP -1." in ucpd("audit", sample).stdout
    (tmp_path / "cut.json").write_text(sample.read_text().replace("[0, 4, 1, 1]", "[0, 4]"))
    done = ucpd("audit", tmp_path / "cut.json")
    assert done.returncode == 2
    assert "same length" in done.stderr

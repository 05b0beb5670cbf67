"""Each interrupted run would take hours, so only a run that stops lets its test end."""

import signal
import subprocess
import sys
import time

import pytest
from helpers import COMMAND, checksums

import kinsim

PATIENCE = 120


def interrupt(arguments, out):
    """Sends Ctrl-C once shards are being saved, and returns the status and standard error."""

    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(
        arguments, stderr=subprocess.PIPE, text=True, preexec_fn=as_in_a_terminal
    ) as process:
        try:
            for _ in range(20 * PATIENCE):
                if process.poll() is not None or any(out.parent.glob("*.partial/saved/*.bin")):
                    break
                time.sleep(0.05)
            process.send_signal(signal.SIGINT)
            errors = process.communicate(timeout=PATIENCE)[1]
        finally:
            process.kill()
    return process.returncode, errors


def test_ctrl_c_raises_keyboard_interrupt(tmp_path):
    out = tmp_path / "run"
    script = f"import kinsim; kinsim.run(agents='10B', replications=10, out={str(out)!r})"
    _, errors = interrupt([sys.executable, "-c", script], out)
    assert "KeyboardInterrupt" in errors
    assert not out.exists()


def test_ctrl_c_stops_the_command_in_good_order(tmp_path):
    out = tmp_path / "run"
    flags = ["--agents", "10B", "--replications", "10", "--out", out]
    status, errors = interrupt([COMMAND, "run", *flags], out)
    assert status == 3
    assert "continue with --resume" in errors


def test_python_runs_meanwhile_and_a_stopped_run_resumes(tmp_path):
    # With the GIL held, no count between none and all could be reported.
    def stop_midway(done, total):
        if 0 < done < total:
            raise KeyboardInterrupt

    options = {"agents": "20k", "replications": 100, "to": 2030, "out": tmp_path / "run"}
    with pytest.raises(KeyboardInterrupt):
        kinsim.run(**options, progress=stop_midway)
    with pytest.raises(kinsim.InputError, match="continue it with resume=True"):
        kinsim.run(**options)
    counts = []
    resumed = kinsim.run(**options, resume=True, progress=lambda *count: counts.append(count))
    assert counts[-1] == (100, 100)
    assert checksums(resumed) == checksums(kinsim.run(**options | {"out": None}))

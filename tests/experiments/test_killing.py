"""Real processes, really killed."""

import contextlib
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from pandas.testing import assert_frame_equal

from seqmax.experiments import load, run
from small_study import gated_study, untimed, wait_for, waiting_at

distributed, psutil = pytest.importorskip("distributed"), pytest.importorskip("psutil")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")

SCRIPT = """
import signal, sys, seqmax, small_study
signal.signal(signal.SIGINT, signal.default_int_handler)
seqmax.experiments.run(small_study.gated_study(), sys.argv[1], workers=2)
"""


def is_gone(pid):
    with contextlib.suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize("blow", ["SIGKILL", "SIGINT"])
def test_a_killed_study_takes_its_workers_along_and_resumes(tmp_path, blow):
    out = tmp_path / "out"
    environment = {**os.environ, "GATE": str(tmp_path), "PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen([sys.executable, "-c", SCRIPT, out], env=environment) as parent:
        try:
            workers = waiting_at(tmp_path, 2)
            wait_for(lambda: len(load(out)) == 2)
            with pytest.raises(OSError, match="another process"):
                run(gated_study(), out, workers=1)
            parent.send_signal(getattr(signal, blow))
            parent.wait(60)
            wait_for(lambda: all(map(is_gone, workers)))
        finally:
            parent.kill()
    before = (out / "records.jsonl").read_text().splitlines()
    resumed = run(gated_study(), out, workers=1)
    after = (out / "records.jsonl").read_text().splitlines()
    assert (after[:2], len(after)) == (before, 12)
    assert_frame_equal(untimed(resumed), untimed(run(gated_study(), workers=1)))


def test_a_dask_cluster_matches_a_serial_run_although_a_worker_is_killed(tmp_path):
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        env={"GATE": str(tmp_path)},
    )
    with ThreadPoolExecutor(1) as thread, cluster:
        address = cluster.scheduler_address
        running = thread.submit(run, gated_study(), tmp_path / "out", scheduler=address)
        try:
            os.kill(waiting_at(tmp_path, 1)[0], signal.SIGKILL)
        finally:
            (tmp_path / "open").touch()
        runs = running.result(120)
    assert_frame_equal(untimed(runs), untimed(run(gated_study(), workers=1)))
    assert_frame_equal(load(tmp_path / "out"), runs)

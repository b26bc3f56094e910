"""Measures the time for each job against the command's, and the jobs a minute on one and two Dask workers.

Usage: python throughput.py OFFCUT, where OFFCUT is the native program. Run it with nothing else running.
"""

import pickle
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from distributed import Client, LocalCluster

import offcut
from offcut.dask import nest_many

JOB = Path(__file__).parents[2] / "examples/shop/job.toml"
# One greedy pass, so that the time is mostly that of reading, planning toolpaths and writing.
SOLVER = "bottom-left"
REPEATS = 9
SEARCH_SECONDS = 1
JOBS_PER_WORKER = 15


def median_milliseconds(work: Callable[[], object]) -> float:
    work()
    times = []
    for _ in range(REPEATS):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return 1000 * statistics.median(times)


def measure_calls(native: str, out: Path) -> None:
    flags = ["nest", str(JOB), "--solver", SOLVER, "--steps", "1", "--threads", "1", "--out", str(out)]
    # The native command plans toolpaths on every core unless it is told otherwise.
    settings = {"RAYON_NUM_THREADS": "1"}

    def command(*program: str) -> None:
        subprocess.run([*program, *flags], check=True, capture_output=True, env=settings)

    calls: dict[str, Callable[[], object]] = {
        "native command": lambda: command(native),
        "the wheel's command": lambda: command(sys.executable, "-m", "offcut"),
        "nest() and write()": lambda: offcut.nest(JOB, solver=SOLVER, steps=1, threads=1, warn=False).write(out),
    }
    for name, call in calls.items():
        print(f"{name}: {median_milliseconds(call):.1f} ms")
    layout = offcut.nest(JOB, solver=SOLVER, steps=1, threads=1, warn=False)
    sizes = [len(pickle.dumps(value)) // 1000 for value in (offcut.Job.load(JOB).packed(), layout)]
    print(f"a task sends {sizes[0]} kB, and returns {sizes[1]} kB")


def measure_cluster(workers: int, out: Path) -> None:
    cluster = LocalCluster(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with cluster, Client(cluster) as client:
        nest_many([JOB] * 2 * workers, client=client, solver=SOLVER, steps=1)
        if workers == 1:

            def task() -> None:
                [layout] = nest_many([JOB], client=client, solver=SOLVER, steps=1)
                assert isinstance(layout, offcut.Layout)
                layout.write(out)

            print(f"a task on the cluster, and write(): {median_milliseconds(task):.1f} ms")
        began, processor = time.perf_counter(), time.process_time()
        results = nest_many([JOB] * JOBS_PER_WORKER * workers, client=client, time=SEARCH_SECONDS)
        seconds, processor = time.perf_counter() - began, time.process_time() - processor
        assert all(isinstance(result, offcut.Layout) and result.status == "done" for result in results)
        print(
            f"{workers} workers: {60 * len(results) / seconds:.0f} jobs a minute at {SEARCH_SECONDS} s each; "
            f"client and scheduler used {1000 * processor / len(results):.0f} ms of processor time for each"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        measure_calls(sys.argv[1], Path(folder))
        for count in (1, 2):
            measure_cluster(count, Path(folder))

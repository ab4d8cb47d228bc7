"""What a long study on Dask costs the client: its memory, and the wait after Ctrl-C."""

import multiprocessing
import signal
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from distributed import Client, LocalCluster

import breakstat as bs

from .report import show_table

SECONDS = 15
PROCEDURES = {"cusum": bs.cusum_test}


def peak_megabytes() -> float:
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def interrupted_study(address: str, n_chunks: int, kilobytes: int) -> tuple[float, float]:
    """The seconds from Ctrl-C to the prompt, and the peak memory of this process."""
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    record = np.random.default_rng(1).normal(size=125 * kilobytes)
    models = {"bootstrap": lambda n, rng: rng.choice(record, n)}
    options = {"n": 200, "n_repetitions": 50 * n_chunks, "chunk_size": 50, "progress": False}
    with Client(address) as client:
        pressed = time.perf_counter() + SECONDS
        signal.alarm(SECONDS)
        try:
            bs.study(models, PROCEDURES, executor=client, **options)
        except KeyboardInterrupt:
            return time.perf_counter() - pressed, peak_megabytes()
    raise RuntimeError("The study ended before it was interrupted.")


def main() -> None:
    rows = []
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        for n_chunks, kilobytes in [(5000, 1), (100_000, 1), (5000, 200)]:
            # A process of its own keeps the scheduler's memory out of the client's.
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                run = pool.submit(interrupted_study, cluster.scheduler_address, n_chunks, kilobytes)
                seconds, megabytes = run.result()
            rows.append([f"{n_chunks:,}", kilobytes, f"{seconds:.2f}", f"{megabytes:.0f}"])
    show_table(
        "cluster",
        ["Chunks", "kB of data in the model", "Seconds after Ctrl-C", "Client's peak MB"],
        rows,
    )

"""Threads, signals, forks, memory and progress."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import joblib
import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import breakstat as bs
from breakstat._runtime import progress as _progress
from breakstat._runtime import threads as _threads
from breakstat._runtime.backend import core, instruction_sets
from calls import CALLS
from support import python_command, run_python

NILE = bs.datasets.nile()
needs_memory_cap = pytest.mark.skipif(
    sys.platform != "linux" or "asan" in os.environ.get("LD_PRELOAD", ""),
    reason="needs RLIMIT_AS, which AddressSanitizer cannot run under",
)
needs_openmp = pytest.mark.skipif(not core.has_openmp(), reason="needs a build with OpenMP")

# Each would run for hours.
ENDLESS = [
    "bs.cusum_test(x, n_resamples=10**7)",
    "bs.cusum_test(x, method='frequency', n_resamples=10**7, workers=1)",
    "bs.locate_change(x, n_resamples=10**7)",
    "bs.mosum_test(x, 100, n_resamples=10**7)",
    "bs.segment(x, n_resamples=10**7)",
    "bs.distribution_test(x, n_resamples=10**7)",
    "bs.distribution_test(x, statistic='ks', n_resamples=10**7)",
    "bs.autoregression_test(x.reshape(-1, 4), alternative='epidemic', n_resamples=10**7)",
    "bs.study({'a': bs.simulate.ARMA()}, {'b': bs.cusum_test}, n=1000, n_repetitions=10**6)",
    "bs.regression_test(x[::100] ** 2, regressors=x.reshape(1000, -1), n_resamples=10**7)",
    "bs.batch(bs.cusum_test, x.reshape(1000, -1), n_resamples=10**7)",
]


@pytest.mark.parametrize("call", ENDLESS)
def test_ctrl_c_ends_a_long_call_and_leaves_the_library_usable(call):
    code = f"""
        import signal
        signal.signal(signal.SIGINT, signal.default_int_handler)
        x = np.random.default_rng(1).normal(size=100_000)
        try:
            print("started", flush=True)
            {call}
        except KeyboardInterrupt:
            print(bs.cusum_test(bs.datasets.nile()).location)
    """
    with subprocess.Popen(python_command(code), stdout=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout.readline() == "started\n"
            with pytest.raises(subprocess.TimeoutExpired):
                child.wait(0.5)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=30)[0] == "28\n"
        finally:
            child.kill()


@pytest.mark.parametrize("restarts", ["TRUE", "FALSE"])  # joblib tells LLVM's OpenMP the latter.
def test_forked_children_do_not_hang_after_the_parent_used_threads(restarts):
    code = """
        import functools, multiprocessing
        test = functools.partial(bs.cusum_test, rng=1, workers=2)
        expected = test(bs.datasets.nile())
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(pool.map(test, [bs.datasets.nile()] * 4) == [expected] * 4)
    """
    assert run_python(code, KMP_INIT_AT_FORK=restarts) == "True"


@pytest.mark.skipif(sys.platform != "linux", reason="Only GNU OpenMP reads this variable.")
@pytest.mark.parametrize("cores", ["40-50", "0,63"])
@pytest.mark.parametrize("is_loaded", [False, True])
def test_cores_that_are_absent_do_not_end_the_process(cores, is_loaded):
    code = """
        import os
        test = bs.cusum_test(bs.datasets.nile(), rng=1, workers=4)
        print(test.location, os.environ["GOMP_CPU_AFFINITY"])
    """
    libraries = [each["filepath"] for each in threadpool_info() if each["prefix"] == "libgomp"]
    early = {"LD_PRELOAD": " ".join([os.environ.get("LD_PRELOAD", ""), *libraries * is_loaded])}
    assert run_python(code, GOMP_CPU_AFFINITY=cores, **early) == f"28 {cores}"


def test_a_fork_while_another_thread_is_in_a_loop_leaves_both_sides_whole():
    code = """
        import concurrent.futures, os, signal

        def test(count=9999):
            return bs.cusum_test(bs.datasets.nile(), n_resamples=count, rng=1, workers=2)

        expected, statuses = test(), set()
        with concurrent.futures.ThreadPoolExecutor() as pool:
            running = pool.submit(test, 10**6)
            for _ in range(10):
                if os.fork() == 0:
                    signal.alarm(60)
                    os._exit(test() != expected)
                statuses.add(os.wait()[1])
        print(statuses, test() == expected, running.result() == test(10**6))
    """
    assert run_python(code) == "{0} True True"


def test_joblib_workers_give_the_same_results():
    calls = list(CALLS.values())
    results = joblib.Parallel(n_jobs=2)(joblib.delayed(call)(NILE) for call in calls)
    assert results == [call(NILE) for call in calls]


def test_python_threads_may_call_at_the_same_time():
    def analyse(call):
        return call(NILE, n_resamples=2000, workers=2)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(analyse, CALLS.values())) == list(map(analyse, CALLS.values()))


def test_python_runs_while_the_core_works():
    ticks = 0
    with ThreadPoolExecutor(1) as pool:
        call = pool.submit(bs.cusum_test, np.tile(NILE, 100), n_resamples=9999, workers=1)
        while not call.done():
            ticks += 1
            time.sleep(0.001)
    # Under a held GIL this loop could turn only while the input is read and the result built.
    assert ticks > 20
    assert call.result().pvalue > 0


@pytest.mark.parametrize(
    "call",
    [
        "bs.cusum_test(nile, n_resamples=10**7, workers=1)",
        "bs.cusum_test(nile, n_resamples=10**7, workers=2)",
        "bs.batch(bs.segment, np.tile(nile[:, None], 99), n_resamples=10**6, workers=2)",
        "[bs.cusum_test(nile, n_resamples=999, workers=2) for _ in range(10**5)]",
    ],
)
def test_the_interpreter_exits_cleanly_while_a_daemon_thread_computes(call):
    code = f"""
        import threading, time

        class Slow:
            def __del__(self, sleep=time.sleep):
                sleep(0.3)  # The thread asks for the GIL while Python shuts down.

        nile = bs.datasets.nile()
        threading.Thread(target=lambda: {call}, daemon=True).start()
        time.sleep(0.2)
        bs.slow = Slow()
        print("done")
    """
    assert run_python(code) == "done"


def test_a_child_may_import_breakstat_after_its_parent_used_openmp():
    code = """
import ctypes, os, signal
openmp, work = ctypes.CDLL("libgomp.so.1"), ctypes.CFUNCTYPE(None, ctypes.c_void_p)(lambda _: None)
openmp.GOMP_parallel(work, None, 2, 0)
if os.fork() == 0:
    signal.alarm(60)
    import breakstat as bs
    if os.fork() > 0:  # Nor may the next fork wait for the threads that the first one lost.
        os.wait()
        print(bs.cusum_test(bs.datasets.nile(), workers=2).location)
else:
    os.wait()
"""
    assert (
        subprocess.check_output([sys.executable, "-W", "ignore", "-c", code], text=True) == "28\n"
    )


@needs_memory_cap
@pytest.mark.parametrize(
    ("limit", "stack"),
    [
        ("resource.setrlimit(resource.RLIMIT_AS, (2**33, -1))", "16G"),
        ("resource.setrlimit(resource.RLIMIT_AS, (2**33, -1))", " 2048 m"),
        ("resource.setrlimit(resource.RLIMIT_NPROC, (1, 1))", "8M"),
        ("resource.setrlimit(resource.RLIMIT_NPROC, (6, 6))", "8M"),
    ],
)
def test_a_call_makes_do_with_the_threads_that_it_gets(limit, stack):
    code = f"""
        import os, resource
        nile = bs.datasets.nile()
        expected = bs.cusum_test(nile, rng=1, workers=1)
        os.getuid() or os.setuid(65534)  # The limit on threads does not bind the administrator.
        {limit}
        print([bs.cusum_test(nile, rng=1, workers=count) for count in (2, 8, 3)] == [expected] * 3)
    """
    assert run_python(code, OMP_STACKSIZE=stack) == "True"


@needs_openmp
@pytest.mark.parametrize("setting", [{"OMP_PROC_BIND": "true"}, {"OMP_PLACES": "threads"}])
def test_neither_the_import_nor_a_call_ties_the_callers_thread_to_a_core(setting):
    code = """
        import concurrent.futures, os
        from breakstat._runtime.threads import thread_count

        def cores_after_a_call():
            bs.cusum_test(bs.datasets.nile(), workers=2)
            return thread_count(None), thread_count(-1), os.sched_getaffinity(0)

        print(os.sched_getaffinity(0), cores_after_a_call())
        print(concurrent.futures.ThreadPoolExecutor().submit(cores_after_a_call).result())
    """
    printed = run_python(code, **setting)
    assert printed == run_python(code)
    assert printed.startswith(str(os.sched_getaffinity(0)))


@needs_openmp
def test_the_threads_are_openmps():
    code = """
        import os
        before = len(os.listdir("/proc/self/task"))
        bs.segment(bs.datasets.nile(), n_resamples=99_999, workers=4)
        print(len(os.listdir("/proc/self/task")) - before)
    """
    assert [run_python(code, OMP_THREAD_LIMIT=limit) for limit in "139"] == ["0", "2", "3"]


@needs_openmp
@pytest.mark.parametrize(
    ("value", "threads"), [("", 1), ("0", 1), ("many", 1), ("-3", 1), ("2.5", 1), (" 3,2", 3)]
)
def test_only_a_valid_omp_num_threads_overrides_the_quota(value, threads):
    code = (
        "bs._runtime.threads.cpu_quota = lambda: 1; print(bs._runtime.threads.thread_count(None))"
    )
    assert run_python(code, OMP_NUM_THREADS=value) == str(threads)


def test_an_invalid_omp_num_threads_stays_in_the_environment():
    code = "import os; print(os.environ['OMP_NUM_THREADS'])"
    assert run_python(code, OMP_NUM_THREADS="many") == "many"


def run_with_memory_cap(spare_megabytes, before, code):
    """Run `before`, then cap the address space just above what is in use, then run `code`."""
    cap = f"""
        import resource
        {before}
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + {spare_megabytes} * 2**20, -1))
    """
    return run_python(cap.rstrip() + code)


@needs_memory_cap
@pytest.mark.parametrize("spare", [1, 30, 70, 120])
def test_a_failed_allocation_is_a_memory_error(spare):
    code = """
        try:
            bs.cusum_test(x, n_resamples=16, workers=4)
        except MemoryError:
            print(bs.cusum_test(x[:50], n_resamples=999, workers=4).location > 0)
    """
    before = "x = np.random.default_rng(1).normal(size=2_000_000); bs.cusum_test(x[:50], workers=1)"
    assert run_with_memory_cap(spare, before, code) == "True"


@needs_memory_cap
def test_requests_past_the_limits_are_refused_without_allocating():
    code = """
        for x, count in [(np.broadcast_to(1.0, 10**7 + 1), 9), (np.arange(9), 10**8 + 1)]:
            try:
                bs.cusum_test(x, n_resamples=count)
            except ValueError as error:
                print("past the limit" in str(error))
    """
    assert run_with_memory_cap(5, "", code).split() == ["True", "True"]


@needs_memory_cap
def test_memory_does_not_grow_with_length_times_resamples():
    code = """
        print(len(bs.cusum_test(x, method="block", n_resamples=9999, workers=1).null_distribution))
    """
    before = "x = np.random.default_rng(1).normal(size=20_000)"  # 1.6 GB as a table.
    assert run_with_memory_cap(30, before, code) == "9999"


def test_instruction_set_is_the_best_one_unless_overridden():
    assert f"set  {instruction_sets()[-1]}" in run_python("bs.show_config()", BREAKSTAT_SIMD="")
    assert "set  baseline" in run_python("bs.show_config()", BREAKSTAT_SIMD="baseline")
    with pytest.raises(AssertionError, match="BREAKSTAT_SIMD='mmx' is not available"):
        run_python("", BREAKSTAT_SIMD="mmx")


@pytest.mark.skipif(core.has_openmp(), reason="needs a build without OpenMP")
def test_without_openmp_calls_take_one_thread_and_say_so():
    assert _threads.thread_count(None) == 1
    assert "missing from this build" in run_python("bs.show_config()")


@needs_openmp
def test_thread_count_follows_workers_then_openmp_then_the_quota(monkeypatch):
    assert "Threads          5" in run_python("bs.show_config()", OMP_NUM_THREADS="5")
    with threadpool_limits(1, "openmp"):
        assert (_threads.thread_count(None), _threads.thread_count(3)) == (1, 3)
    monkeypatch.setattr(_threads.openmp, "WAS_TOLD", False)
    monkeypatch.setattr(_threads, "cpu_quota", lambda: 0.5)
    assert _threads.thread_count(None) == _threads.thread_count(-1) == 1


@pytest.mark.parametrize(
    ("groups", "files", "quota"),
    [
        ("0::/a/b", {"a/cpu.max": "150000 100000", "a/b/cpu.max": "max 100000"}, 1.5),
        (
            "3:cpu,cpuacct:/a",
            {"cpu,cpuacct/cpu.cfs_quota_us": "400000", "cpu,cpuacct/cpu.cfs_period_us": "100000"},
            4,
        ),
        (
            "3:cpuacct,cpu:/a",
            {
                "cpu,cpuacct/a/cpu.cfs_quota_us": "300000",
                "cpu,cpuacct/a/cpu.cfs_period_us": "100000",
            },
            3,
        ),
        (
            "3:cpu:/pod/a",
            {"my cpu/a/cpu.cfs_quota_us": "200000", "my cpu/a/cpu.cfs_period_us": "100000"},
            2,
        ),
        ("0::/", {}, np.inf),
    ],
)
def test_quota_is_read_from_both_versions_of_cgroups(groups, files, quota, tmp_path):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    files["proc/self/mountinfo"] = (
        r"9 8 0:7 /pod /sys/fs/cgroup/my\040cpu rw shared:1 - cgroup x rw,cpu"
    )
    for name, text in {**files, "proc/self/cgroup": groups}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert _threads.cpu_quota(tmp_path) == quota


@pytest.mark.parametrize(
    ("progress", "terminal", "shown"),
    [(None, True, True), (None, False, False), (False, True, False), (True, False, True)],
)
def test_progress_bar(progress, terminal, shown, monkeypatch, capsys):
    monkeypatch.setattr(_progress, "_DELAY", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    bs.cusum_test(NILE, n_resamples=5_000_000, workers=1, progress=progress)
    assert ("left" in capsys.readouterr().err) == shown

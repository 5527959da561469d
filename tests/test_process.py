"""The solver as a guest in a Python process."""

import concurrent.futures
import os
import subprocess
import sys

import pytest

import scfsolver as scf
import small_railway
from support.random_instances import random_instance

# Four equations of large weights: the search finds no exact hit and no proof in any time that matters.
PRELUDE = """
import numpy as np, scfsolver as scf
hard = scf.Instance([60, -60], [0] * 61, [1] * 61, 0, capacity=[1] * 60 + [60])
for weights in np.random.default_rng(0).integers(1, 10**6, (4, 60)):
    hard.add_edge_set(range(60), weights=weights, lower=weights.sum() // 2, upper=weights.sum() // 2, penalty=1)
easy = scf.Instance([1, -1], [0], [1], [3])
"""


def run(script, **environment):
    command = [sys.executable, "-W", "ignore", "-c", PRELUDE + script]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, env=os.environ | environment)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_ctrl_c_raises_with_the_best_result():
    script = """
import os, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
scf.solve(easy)
threading.Timer(1.5, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    scf.solve(hard)
except KeyboardInterrupt as stop:
    best = stop.result
    print(best.stop_reason, best is scf.last_result(), scf.check(hard, best).ok, scf.solve(easy).status)
"""
    assert run(script) == "interrupted True True optimal"


def test_a_time_limit_keeps_the_incumbent_of_every_method():
    script = "print(*(scf.solve(hard, time_limit=1, method=m).status for m in ('auto', 'columns', 'compact')))"
    assert run(script) == "feasible feasible feasible"


def test_a_forked_child_is_told_to_spawn():
    script = """
import multiprocessing
for attempt in ("before", "after"):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            print(pool.apply(scf.solve, (easy,)).objective)
        except scf.SolverError as error:
            print("spawn" in str(error))
    scf.solve(easy)
"""
    assert run(script).split() == ["3.0", "True"]


def test_the_users_own_highs_does_not_interfere():
    script = """
import ctypes, highspy, pathlib
ctypes.CDLL(str(pathlib.Path(highspy.__file__).with_name("libhighs.so.1")), ctypes.RTLD_GLOBAL)
own = highspy.Highs()
own.silent(); own.setOptionValue("threads", 2); own.minimize(own.addVariable(lb=2))
print(scf.solve(easy, method="compact").objective, own.run().name)
"""
    assert run(script) == "3.0 kOk"


def test_the_plain_kernels_give_the_same_plan(tmp_path):
    small_railway.write(tmp_path)
    script = f"""
plan = scf.crew.solve(scf.crew.read({str(tmp_path)!r}), gap=0.05)
print(plan.stats.kernels, plan.bound, plan.shifts)
"""
    best, plain = run(script).split(" ", 1), run(script, GODEBUG="cpu.avx2=off").split(" ", 1)
    assert plain == ["plain", best[1]]


def test_solves_run_side_by_side():
    instances = [random_instance(seed) for seed in range(60)]
    with concurrent.futures.ThreadPoolExecutor(6) as threads:
        together = list(threads.map(scf.solve, instances))
    assert [(r.status, r.objective) for r in together] == [(r.status, r.objective) for r in map(scf.solve, instances)]


def test_ctrl_c_inside_a_callback_keeps_the_best_result():
    script = """
import os, signal, time
signal.signal(signal.SIGINT, signal.default_int_handler)
def sleeper(step):
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep(1000)
try:
    scf.solve(hard, fixing=["dive", sleeper])
except scf.Interrupted as stop:
    print(stop.result.status, stop.result.stop_reason, signal.getsignal(signal.SIGINT) is signal.default_int_handler)
"""
    assert run(script) == "feasible interrupted True"


def test_a_deadline_that_passes_inside_a_callback_ends_the_solve():
    script = "import time; print(scf.solve(hard, time_limit=0.3, fixing=lambda _: time.sleep(0.4)).stop_reason)"
    assert run(script) == "time_limit"


def test_paths_that_do_not_fit_are_a_memory_error():
    script = """
import resource
taken = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (taken + (4 << 30),) * 2)  # the paths would take 6 GB
sinks = 16_000
chain = scf.Instance([sinks] + [-1] * sinks, np.arange(sinks), np.arange(sinks) + 1, 1)
result = scf.solve(chain, threads=2)
try:
    print(len(result.paths))
except MemoryError as error:
    print("flow()" in str(error), result.flow()[0], len(scf.solve(easy).paths))
"""
    assert run(script) == "True 16000.0 1"


@pytest.mark.parametrize("end", ["time limit", "Ctrl-C"])
def test_highs_is_still_once_a_solve_has_returned(end):
    # HiGHS's MIP solver spends seconds on this cover before it first looks for an interrupt.
    script = f"""
import contextlib, os, signal, threading, time
signal.signal(signal.SIGINT, signal.default_int_handler)
random = np.random.default_rng(0)
cover = scf.models.set_cover(random.random((2000, 8000)) < 0.005, random.integers(1, 100, 8000))
timer, deadline = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)), time.monotonic() + 4
def before_highs(event):
    if event.stage == "compact" and {end!r} == "time limit":
        time.sleep(max(deadline - 0.4 - time.monotonic(), 0))
    elif event.stage == "compact" and not timer.ident:
        timer.start()
with contextlib.suppress(KeyboardInterrupt):
    scf.solve(cover, fixing="compact", gap=0.02, callback=before_highs, time_limit={4 if end == "time limit" else None})
before = time.process_time()
time.sleep(1)
print(time.process_time() - before < 0.1, scf.solve(easy, method="compact").status)
"""
    assert run(script) == "True optimal"

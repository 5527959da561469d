"""Absurd files are refused by a limit, quickly, in a process with little memory."""

import gzip
import os
import subprocess
import sys

import pytest

# The cap is on top of what the imports take, which depends on the machine. These refusals never load Go.
CAPPED_READ = """
import resource, sys, time
import scfsolver as scf, scipy.sparse.csgraph

taken = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (taken + (300 << 20),) * 2)
started = time.process_time()
try:
    scf.read(sys.argv[1], sys.argv[2], crews=1 if sys.argv[2] == "csp" else None)
except scf.InputError as error:
    print(time.process_time() - started, error)
"""


def lines(header, *records):
    return "\n".join([header, *(line for record in records for line in record)]).encode()


def long_chain_of_tasks(count=20_000):
    tasks = (f"{2 * task} {2 * task + 1}" for task in range(count))
    return lines(f"{count} 1e9", tasks, (f"{task} {task + 1} 1" for task in range(1, count)))


def many_origins(count=12_000):
    arcs, commodities = (f"{node} 1 1 1" for node in range(1, count + 1)), (f"{n} 1 1" for n in range(1, count + 1))
    return lines(f"{count} {count} {count}", arcs, commodities)


def many_depots(count=700):
    depots = [" ".join(["1"] * 2 * count)] * count
    trips = (" ".join(["1"] * count + ["-1"] * (trip + 1) + ["1"] * (count - trip - 1)) for trip in range(count))
    return lines(f"{count} {count}", ["1"] * count, depots, trips)


ABSURD = {
    "arcs": ("dimacs", lambda: b"p min 2 1000000000000\n", "line 1: 1,000,000,000,000 arcs are announced"),
    "nodes": ("dimacs", lambda: b"p min 1000000000000 0\n", "line 1: the number of nodes"),
    "rows": ("rail", lambda: b"1000000000 1\n1 1 1\n", "line 1: the number of rows"),
    "columns": ("spp", lambda: b"1 1000000000000\n1 1 1\n", "line 2: the file ends after 1 of"),
    "empty rows": ("scp", lambda: b"1000000000000 0\n", "line 1: the file ends after 0 of"),
    "items": ("knapsack", lambda: b"1000000000000 5\n1 1\n", "line 2: the file ends after 1 of"),
    "trips": ("mdvsp", lambda: b"1 1000000000000 1\n", "line 1: the file ends after 0 of"),
    "bomb": ("scp", lambda: gzip.compress(b"0 " * (8 << 20)) * 600, "expands more than the limit"),
    "loads": ("binpack", lambda: lines("45 1e14", (str(2**k) for k in range(45))), "loads of a bin, and the limit"),
    "sizes": ("binpack", lambda: lines("900 900000", map(str, range(1000, 1900))), "edges, and the limit"),
    "states": ("csp", long_chain_of_tasks, "edges, and the limit"),
    "origins": ("mcf", many_origins, "edges, and the limit"),
    "depots": ("mdvsp", many_depots, "edges, and the limit"),
    "nesting": ("scf", lambda: b'{"edges": ' + b"[" * 10**6, "not valid JSON"),
}


@pytest.mark.parametrize(("format", "content", "cause"), ABSURD.values(), ids=ABSURD)
def test_an_absurd_file_is_refused(format, content, cause, tmp_path):
    (path := tmp_path / "absurd").write_bytes(content())
    command, quiet = [sys.executable, "-c", CAPPED_READ, path, format], os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    seconds, message = subprocess.check_output(command, text=True, timeout=60, env=quiet).split(" ", 1)
    assert message.startswith(str(path))
    assert cause in message
    assert float(seconds) < 10

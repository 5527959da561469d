"""The Go library. Importing this loads it, so `_native` does that only when it is needed."""

import os
from pathlib import Path
from typing import Any

import cffi

from scfsolver._errors import SolverError

_DECLARATIONS = """
typedef struct { const char *name; void *data; int64_t bytes; } scf_array;
void scf_use_highs(const char *path);
uintptr_t scf_start(const char *operation, const char *request, scf_array *arrays, int count);
char *scf_poll(uintptr_t job, int milliseconds);
char *scf_question(uintptr_t job, const char *name, const char *body, scf_array *arrays, int count);
void scf_resume(uintptr_t job, const char *body, scf_array *arrays, int count);
void scf_free(char *message);
void scf_fetch(uintptr_t job, const char *name, void *into, int64_t bytes);
void scf_cancel(uintptr_t job);
void scf_release(uintptr_t job);
"""
_LIBRARIES = Path(__file__).with_name("_lib")

PROCESS = os.getpid()
ffi = cffi.FFI()
ffi.cdef(_DECLARATIONS)
try:
    go: Any = ffi.dlopen(str(_LIBRARIES / "libscfsolver.so"), os.RTLD_NOW | os.RTLD_NODELETE)
except OSError as error:
    raise SolverError(f"the solver's library does not load; install the package again: {error}") from error
for highs in _LIBRARIES.glob("libscfhs*"):
    go.scf_use_highs(os.fsencode(highs))

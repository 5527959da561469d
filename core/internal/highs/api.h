// The part of HiGHS's C API that we use. It is resolved with dlopen, so building needs neither
// HiGHS's headers nor its library.
#pragma once
#include <stdint.h>

// X(return type, name without "Highs_", parameters, arguments)
#define SCF_HIGHS_FUNCTIONS(X)                                                                         \
  X(void *, create, (void), ())                                                                        \
  X(int, versionMajor, (void), ())                                                                     \
  X(int, versionMinor, (void), ())                                                                     \
  X(int, getSizeofHighsInt, (void *h), (h))                                                            \
  X(int, setBoolOptionValue, (void *h, const char *name, int value), (h, name, value))                 \
  X(int, setIntOptionValue, (void *h, const char *name, int value), (h, name, value))                  \
  X(int, setDoubleOptionValue, (void *h, const char *name, double value), (h, name, value))            \
  X(int, setStringOptionValue, (void *h, const char *name, const char *value), (h, name, value))       \
  X(int, getDoubleInfoValue, (void *h, const char *name, double *value), (h, name, value))             \
  X(int, getIntInfoValue, (void *h, const char *name, int *value), (h, name, value))                   \
  X(int, addRows, (void *h, int n, double *lo, double *up, int nz, int *start, int *index, double *v), \
    (h, n, lo, up, nz, start, index, v))                                                               \
  X(int, addCols,                                                                                      \
    (void *h, int n, double *cost, double *lo, double *up, int nz, int *start, int *index, double *v), \
    (h, n, cost, lo, up, nz, start, index, v))                                                         \
  X(int, deleteColsBySet, (void *h, int n, int *set), (h, n, set))                                     \
  X(int, deleteRowsBySet, (void *h, int n, int *set), (h, n, set))                                     \
  X(int, getBasis, (void *h, int *columns, int *rows), (h, columns, rows))                             \
  X(int, setBasis, (void *h, int *columns, int *rows), (h, columns, rows))                             \
  X(int, changeColsCostBySet, (void *h, int n, int *set, double *cost), (h, n, set, cost))             \
  X(int, changeColsBoundsBySet, (void *h, int n, int *set, double *lo, double *up), (h, n, set, lo, up)) \
  X(int, changeRowsBoundsBySet, (void *h, int n, int *set, double *lo, double *up), (h, n, set, lo, up)) \
  X(int, changeColsIntegralityByRange, (void *h, int from, int to, int *kind), (h, from, to, kind))    \
  X(int, setSolution, (void *h, double *x, double *ax, double *d, double *y), (h, x, ax, d, y))        \
  X(int, getSolution, (void *h, double *x, double *d, double *ax, double *y), (h, x, d, ax, y))        \
  X(int, getDualRay, (void *h, int *found, double *y), (h, found, y))                                  \
  X(int, getBasicVariables, (void *h, int *basic), (h, basic))                                         \
  X(int, getBasisInverseRow, (void *h, int row, double *y, int *nz, int *index), (h, row, y, nz, index)) \
  X(int, getModelStatus, (void *h), (h))                                                               \
  X(void *, getCallbackDataOutItem, (void *report, const char *name), (report, name))                  \
  X(int, clearSolver, (void *h), (h))                                                                  \
  X(int, zeroAllClocks, (void *h), (h))                                                                \
  X(int, run, (void *h), (h))

#define SCF_DECLARE(type, name, parameters, arguments) type scf_highs_##name parameters;
SCF_HIGHS_FUNCTIONS(SCF_DECLARE)

// Returns NULL, or what went wrong.
const char *scf_highs_load(const char *path);

typedef struct {
  // Runs stop soon after this becomes nonzero.
  int32_t interrupt;
  // Unless zero, the handle of the Go function to which a MIP run reports.
  uintptr_t watcher;
} scf_highs_signals;

// The kinds of callback that we use.
enum { scf_highs_simplex = 1, scf_highs_interior_point = 2, scf_highs_improved = 4, scf_highs_mip = 6 };

void scf_highs_watch(void *h, scf_highs_signals *signals);
void scf_highs_destroy(void *h);

#define _GNU_SOURCE
#include "api.h"

#include <dlfcn.h>
#include <stddef.h>

#include "_cgo_export.h"
#include "hold.h"

#define DEFINE(type, name, parameters, arguments) \
  static type(*name##_address) parameters;        \
  type scf_highs_##name parameters { return name##_address arguments; }
SCF_HIGHS_FUNCTIONS(DEFINE)

typedef void (*callback)(int, const char *, const void *, int *, void *);
static void (*destroy_address)(void *);
static int (*setCallback_address)(void *, callback, void *);
static int (*startCallback_address)(void *, int);

const char *scf_highs_load(const char *path) {
  int flags = RTLD_NOW | RTLD_LOCAL;
#ifdef RTLD_DEEPBIND
  // Beside a globally visible HiGHS, ours would call into that one and silently solve nothing.
  if (dlsym(RTLD_DEFAULT, "Highs_create")) flags |= RTLD_DEEPBIND;
#endif
  void *library = dlopen(path, flags);
  if (!library) return dlerror();
#define RESOLVE(type, name, parameters, arguments) \
  if (!(*(void **)&name##_address = dlsym(library, "Highs_" #name))) return "it lacks Highs_" #name;
  SCF_HIGHS_FUNCTIONS(RESOLVE)
  RESOLVE(, destroy, , )
  RESOLVE(, setCallback, , )
  RESOLVE(, startCallback, , )
  return NULL;
}

// The answer's first field is user_interrupt. HiGHS remembers it, so it is written on every call.
static void answer_highs(int kind, const char *message, const void *report, int *answer, void *data) {
  (void)message;
  scf_highs_signals *signals = data;
  int stop = signals->watcher && kind >= scf_highs_improved && scfHighsReport(signals->watcher, kind, (void *)report);
  if (answer) *answer = kind != scf_highs_improved && (stop || __atomic_load_n(&signals->interrupt, __ATOMIC_RELAXED));
}

void scf_highs_watch(void *h, scf_highs_signals *signals) {
  setCallback_address(h, answer_highs, signals);
  startCallback_address(h, scf_highs_simplex);
  startCallback_address(h, scf_highs_interior_point);
  startCallback_address(h, scf_highs_improved);
  startCallback_address(h, scf_highs_mip);
}

void scf_highs_destroy(void *h) { destroy_address(h); }

const void *scf_highs_code(void) { return *(void **)&run_address; }

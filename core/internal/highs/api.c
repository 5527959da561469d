#define _GNU_SOURCE
#include "api.h"

#include <dlfcn.h>
#include <stddef.h>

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
static void interrupt(int kind, const char *message, const void *report, int *answer, void *flag) {
  (void)kind, (void)message, (void)report;
  if (answer) *answer = __atomic_load_n((int32_t *)flag, __ATOMIC_RELAXED);
}

void scf_highs_watch(void *h, int32_t *flag) {
  enum { simplex = 1, interior_point = 2, mip = 6 };
  setCallback_address(h, interrupt, flag);
  startCallback_address(h, simplex);
  startCallback_address(h, interior_point);
  startCallback_address(h, mip);
}

void scf_highs_destroy(void *h) { destroy_address(h); }

#define _GNU_SOURCE
#include "hold.h"

#include <errno.h>
#include <limits.h>
#include <link.h>
#include <linux/futex.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdint.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

static uintptr_t code_start, code_size;
static atomic_int holding, held;

static uintptr_t position(const ucontext_t *context) {
#if defined(__x86_64__)
  return context->uc_mcontext.gregs[REG_RIP];
#elif defined(__aarch64__)
  return context->uc_mcontext.pc;
#else
  return 0;
#endif
}

static void sleep_in_highs(int signal, siginfo_t *info, void *context) {
  (void)signal;
  (void)info;
  if (position(context) - code_start >= code_size) return;
  int error = errno;
  held++;
  while (holding) syscall(SYS_futex, &holding, FUTEX_WAIT_PRIVATE, 1, NULL, NULL, 0);
  held--;
  errno = error;
}

static int find_code(struct dl_phdr_info *library, size_t size, void *inside) {
  (void)size;
  for (int i = 0; i < library->dlpi_phnum; i++) {
    const ElfW(Phdr) *segment = &library->dlpi_phdr[i];
    uintptr_t start = library->dlpi_addr + segment->p_vaddr;
    if (segment->p_type == PT_LOAD && (uintptr_t)inside - start < segment->p_memsz) {
      code_start = start;
      code_size = segment->p_memsz;
      return 1;
    }
  }
  return 0;
}

int scf_highs_hold_signal(void) {
  dl_iterate_phdr(find_code, (void *)scf_highs_code());
  struct sigaction present, ours = {.sa_sigaction = sleep_in_highs, .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESTART};
  sigfillset(&ours.sa_mask);  // so that the process's signals go to threads that are awake
  for (int signal = SIGRTMAX; signal >= SIGRTMIN; signal--) {
    if (!sigaction(signal, NULL, &present) && present.sa_handler == SIG_DFL && !sigaction(signal, &ours, NULL)) return signal;
  }
  return 0;
}

void scf_highs_hold(int on) {
  holding = on;
  if (!on) syscall(SYS_futex, &holding, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}

int scf_highs_held(void) { return held; }

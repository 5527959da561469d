// Holding a thread still while it is inside HiGHS's own code, where it has no lock of the C library.
#pragma once

// Returns the signal that holds a thread, or 0 if none is free. Call it once, after loading HiGHS.
int scf_highs_hold_signal(void);
// While this is on, a thread that gets the signal inside HiGHS sleeps.
void scf_highs_hold(int on);
// Returns the number of threads that sleep.
int scf_highs_held(void);
// An address within HiGHS's code.
const void *scf_highs_code(void);

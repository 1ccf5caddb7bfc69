/* Holds the committed bindings to the system's header: a mismatch fails the build. */
#include <stddef.h>
#include <nfft3.h>

#define HOLD(expression, ours) \
    _Static_assert((expression) == (ours), "nfft3.h disagrees with nfft3-sys on " #expression);

/* One HOLD line for each size, offset and constant of the Rust side; system.rs writes it. */
#include "expected.h"

#define SIGNATURE(function, type) HOLD(_Generic(&function, type: 1, default: 0), 1)

SIGNATURE(nfsft_precompute, void (*)(int, double, unsigned, unsigned))
SIGNATURE(nfsft_init_guru, void (*)(nfsft_plan *, int, int, unsigned, unsigned, int))
SIGNATURE(nfsft_trafo, void (*)(nfsft_plan *))
SIGNATURE(nfsft_adjoint, void (*)(nfsft_plan *))
SIGNATURE(nfft_get_num_threads, ptrdiff_t (*)(void))
#if HAS_THREAD_FUNCTIONS
SIGNATURE(nfft_set_num_threads, void (*)(ptrdiff_t))
#endif

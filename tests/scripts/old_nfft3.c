/* Stands in for NFFT 3.MINOR.PATCH, before 3.5.3. It has the names, a version and a team of
 * threads, and computes nothing. Without MINOR it has no version either, as before 3.3.2. */
#include <stddef.h>
#ifdef _OPENMP
#include <omp.h>
#endif

#define EMPTY(name) void nfsft_##name(void) {}
EMPTY(precompute) EMPTY(forget) EMPTY(init) EMPTY(init_advanced) EMPTY(init_guru)
EMPTY(precompute_x) EMPTY(trafo) EMPTY(adjoint) EMPTY(trafo_direct) EMPTY(adjoint_direct)
EMPTY(finalize)

ptrdiff_t nfft_get_num_threads(void) {
    int team = 1;
#ifdef _OPENMP
#pragma omp parallel
#pragma omp single
    team = omp_get_num_threads();
#endif
    return team;
}

#ifdef MINOR
void nfft_get_version(unsigned *major, unsigned *minor, unsigned *patch) {
    *major = 3, *minor = MINOR, *patch = PATCH;
}
#endif

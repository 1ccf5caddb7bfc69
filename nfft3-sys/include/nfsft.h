/* Our declarations of the part of NFFT3's binary interface that this crate binds.
 * They are the source of src/bindings.rs, because the official build ships no header. */
#ifndef NFFT3_SYS_NFSFT_H
#define NFFT3_SYS_NFSFT_H

#include <stddef.h>

typedef double fftw_complex[2];

/* Only NFFT3 reads the inner plan, so its size and alignment are all that matter. */
typedef struct {
    void *private_words[27];
    unsigned private_flags[2];
    double private_times[3];
} nfft_plan;

typedef struct {
    ptrdiff_t N_total, M_total;
    fftw_complex *f_hat, *f;
    void (*mv_trafo)(void *), (*mv_adjoint)(void *);
    int N;
    double *x;
    int t;
    unsigned flags;
    nfft_plan plan_nfft;
    fftw_complex *f_hat_intern;
    double MEASURE_TIME_t[3];
} nfsft_plan;

void nfsft_precompute(int degree, double threshold, unsigned nfsft_flags, unsigned fpt_flags);
void nfsft_forget(void);

void nfsft_init(nfsft_plan *plan, int degree, int nodes);
void nfsft_init_advanced(nfsft_plan *plan, int degree, int nodes, unsigned nfsft_flags);
void nfsft_init_guru(nfsft_plan *plan, int degree, int nodes, unsigned nfsft_flags,
                     unsigned nfft_flags, int cutoff);
void nfsft_precompute_x(nfsft_plan *plan);
void nfsft_trafo(nfsft_plan *plan);
void nfsft_adjoint(nfsft_plan *plan);
void nfsft_trafo_direct(nfsft_plan *plan);
void nfsft_adjoint_direct(nfsft_plan *plan);
void nfsft_finalize(nfsft_plan *plan);

ptrdiff_t nfft_get_num_threads(void);
void nfft_set_num_threads(ptrdiff_t threads);
ptrdiff_t nfft_has_threads_enabled(void);
void nfft_get_version(unsigned *major, unsigned *minor, unsigned *patch);

/* nfsft_flags */
#define NFSFT_NORMALIZED 0x1u
#define NFSFT_USE_NDFT 0x2u
#define NFSFT_USE_DPT 0x4u
#define NFSFT_MALLOC_X 0x8u
#define NFSFT_MALLOC_F_HAT 0x20u
#define NFSFT_MALLOC_F 0x40u
#define NFSFT_PRESERVE_F_HAT 0x80u
#define NFSFT_NO_DIRECT_ALGORITHM 0x2000u
#define NFSFT_NO_FAST_ALGORITHM 0x4000u
#define NFSFT_ZERO_F_HAT 0x10000u

/* nfft_flags */
#define PRE_PHI_HUT 0x1u
#define PRE_PSI 0x10u
#define FFT_OUT_OF_PLACE 0x200u
#define FFTW_INIT 0x400u
#define NFFT_SORT_NODES 0x800u
#define NFFT_OMP_BLOCKWISE_ADJOINT 0x1000u

/* fpt_flags */
#define FPT_NO_STABILIZATION 0x1u
#define FPT_NO_FAST_ALGORITHM 0x4u

#endif

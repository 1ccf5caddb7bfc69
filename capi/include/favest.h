/* Fast vector spherical harmonic transforms. Link with -lfavest_c.
 *
 * Arrays are of doubles, with the first index fastest, as in Fortran and Matlab. A complex number
 * is two doubles, real part first, as are C's double complex and Fortran's complex(8).
 *
 *   angles               2 x count: longitude and colatitude, in radians
 *   weights              count
 *   points, field        3 x count: x, y and z
 *   curl_free, div_free  (2 degree + 1) x degree, complex: see FAVEST_INDEX. These are the Matlab
 *                        package's F1 and F2. Entries with |m| > l are written as 0, and must be
 *                        finite but are otherwise ignored.
 *
 * A function that fails returns nonzero or NULL, writes nothing, and leaves its message in
 * favest_error(). A session is for one thread at a time; different sessions may run at once.
 */
#ifndef FAVEST_H
#define FAVEST_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The place, counted in complex numbers, of degree l (1 to degree) and order m (-l to l). */
#define FAVEST_INDEX(degree, l, m) (((size_t)(l) - 1) * (2 * (size_t)(degree) + 1) + (degree) + (m))

/* Why this thread's last failed call failed, in UTF-8. Valid until its next failure. */
const char *favest_error(void);

/* The highest degree that any call accepts. */
size_t favest_max_degree(void);

/* An engine, and the plan of the last points and degree that it was given. */
typedef struct favest_session favest_session;

/* engine is "nfft", "native" or "direct"; NULL or "" means "nfft". 0 threads means all. */
favest_session *favest_session_new(const char *engine, size_t threads);

/* With on nonzero, "nfft" runs the paper's own 3 + 9 scalar transforms in place of the shorter
 * default. That is slower, and reproduces the paper's errors near 1e-12. Other engines ignore it. */
int favest_session_paper_sequence(favest_session *session, int on);

/* Frees a session and its plan. NULL is allowed. */
void favest_session_free(favest_session *session);

/* Frees NFFT3's process-wide table, which outlives sessions. It is rebuilt when next needed. */
void favest_free_table(void);

/* The coefficients of a real field. With NULL for weights, every weight is 1. */
int favest_forward(favest_session *session, size_t degree, size_t count, const double *angles,
                   const double *weights, const double *field, double *curl_free,
                   double *div_free);

/* The same for a complex field. */
int favest_forward_complex(favest_session *session, size_t degree, size_t count,
                           const double *angles, const double *weights, const double *field,
                           double *curl_free, double *div_free);

/* The real part of the field that has these coefficients. */
int favest_adjoint(favest_session *session, size_t degree, size_t count, const double *angles,
                   const double *curl_free, const double *div_free, double *field);

/* The complex field that has these coefficients. */
int favest_adjoint_complex(favest_session *session, size_t degree, size_t count,
                           const double *angles, const double *curl_free, const double *div_free,
                           double *field);

/* Points and weights for the forward transform. */
typedef struct favest_rule favest_rule;

/* A rule that is exact up to the degree: "GL" for Gauss-Legendre, "SD" for a computed design. */
favest_rule *favest_rule_new(const char *name, size_t degree);

/* One of Womersley's designs, from a text or .mat file. The path is in UTF-8. */
favest_rule *favest_rule_read(const char *path);

/* The number of points; 0 for NULL. */
size_t favest_rule_count(const favest_rule *rule);

/* Fills those of the three arrays that are not NULL. */
int favest_rule_copy(const favest_rule *rule, double *weights, double *angles, double *points);

/* Frees a rule. NULL is allowed. */
void favest_rule_free(favest_rule *rule);

#ifdef __cplusplus
}
#endif

#endif

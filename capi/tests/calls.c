/* Uses the interface from C against closed forms. The argument is how many plans to make and drop
 * while watching the heap. */
#include "favest.h"

#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef WITH_VALGRIND
#include <valgrind/memcheck.h>
#endif

#define CHECK(claim) \
    ((claim) ? (void)0 \
             : (fprintf(stderr, "line %d: %s (%s)\n", __LINE__, #claim, favest_error()), exit(1)))
#define REFUSED(failed, cause) CHECK((failed) && strstr(favest_error(), cause))

static const char *const ENGINES[] = {"nfft", "native", "direct"};

/* A rotation about z plus twice the gradient of z, then i times that field. */
static void round_trip(const char *engine, size_t threads, const char *name, size_t degree) {
    favest_session *session = favest_session_new(engine, threads);
    favest_rule *rule = favest_rule_new(name, degree);
    CHECK(session && rule);
    size_t n = favest_rule_count(rule), entries = (2 * degree + 1) * degree;
    double *weights = malloc(12 * n * sizeof *weights);
    double *angles = weights + n, *points = angles + 2 * n, *field = points + 3 * n;
    double *back = field + 3 * n;
    double complex *curl_free = malloc(entries * sizeof *curl_free);
    double complex *div_free = malloc(entries * sizeof *div_free);
    double complex *turned = malloc(3 * n * sizeof *turned);
    double *a = (double *)curl_free, *b = (double *)div_free;
    CHECK(favest_rule_copy(rule, weights, angles, points) == 0);
    for (size_t k = 0; k < 3 * n; k += 3) {
        double x = points[k], y = points[k + 1], z = points[k + 2];
        field[k] = -y - 2 * z * x;
        field[k + 1] = x - 2 * z * y;
        field[k + 2] = 2 - 2 * z * z;
    }

    double norm = sqrt(8 * acos(-1) / 3);
    CHECK(favest_forward(session, degree, n, angles, weights, field, a, b) == 0);
    for (size_t i = 0; i < entries; i++) {
        double expected = i == FAVEST_INDEX(degree, 1, 0) ? norm : 0;
        CHECK(cabs(curl_free[i] - 2 * expected) < 1e-9 && cabs(div_free[i] + expected) < 1e-9);
    }
    CHECK(favest_adjoint(session, degree, n, angles, a, b, back) == 0);
    for (size_t i = 0; i < 3 * n; i++) {
        CHECK(fabs(back[i] - field[i]) < 1e-9);
        turned[i] = I * field[i];
    }

    CHECK(favest_forward_complex(session, degree, n, angles, weights, (double *)turned, a, b) == 0);
    CHECK(cabs(div_free[FAVEST_INDEX(degree, 1, 0)] + I * norm) < 1e-9);
    memset(turned, 0, 3 * n * sizeof *turned);
    CHECK(favest_adjoint_complex(session, degree, n, angles, a, b, (double *)turned) == 0);
    for (size_t i = 0; i < 3 * n; i++) CHECK(cabs(turned[i] - I * field[i]) < 1e-9);

    free(weights), free(curl_free), free(div_free), free(turned);
    favest_rule_free(rule);
    favest_session_free(session);
}

static void refusals(void) {
    double angles[] = {0, 1}, outside[] = {0, 4}, field[] = {0, 1, 0}, bad[] = {0, NAN, 0};
    double a[6] = {7}, b[6] = {0};
    favest_session *session = favest_session_new(NULL, 0);
    REFUSED(!favest_session_new("fast", 0), "nfft, native or direct");
    REFUSED(!favest_rule_new("XY", 3), "\"GL\" or \"SD\"");
    REFUSED(!favest_rule_new(NULL, 3), "name is NULL");
    REFUSED(!favest_rule_new("SD", favest_max_degree() + 1), "degree");
    REFUSED(!favest_rule_read("absent/ss021.mat"), "absent/ss021.mat");
    REFUSED(favest_rule_copy(NULL, a, NULL, NULL), "rule is NULL");
    REFUSED(favest_forward(NULL, 1, 1, angles, NULL, field, a, b), "session is NULL");
    REFUSED(favest_forward(session, 0, 1, angles, NULL, field, a, b), "degree is 0");
    REFUSED(favest_forward(session, 1, -1, angles, NULL, field, a, b), "number of points");
    REFUSED(favest_forward(session, 1, 1, angles, NULL, field, a, NULL), "div_free is NULL");
    REFUSED(favest_forward(session, 1, 1, outside, NULL, field, a, b), "unit sphere");
    REFUSED(favest_forward(session, 1, 1, angles, NULL, bad, a, b), "not finite");
    REFUSED(favest_adjoint(session, -1, 1, angles, a, b, field), "degree");
    REFUSED(favest_adjoint(session, 1, 1, NULL, a, b, field), "angles is NULL");
    CHECK(a[0] == 7 && field[1] == 1 && favest_rule_count(NULL) == 0);

    /* The session still works, and a missing weight is 1. */
    CHECK(favest_forward(session, 1, 1, angles, NULL, field, a, b) == 0);
    CHECK(fabs(b[2 * FAVEST_INDEX(1, 1, 0)] + sin(1) * sqrt(3 / (8 * acos(-1)))) < 1e-9);
    favest_session_free(session);
    favest_session_free(NULL);
    favest_rule_free(NULL);
}

/* Bytes in use after this many plans, where valgrind can count them. */
static unsigned long heap_after(int plans) {
    for (int i = 0; i < plans; i++) round_trip(ENGINES[i % 3], 1, "GL", 1 + i % 7);
    favest_free_table();
    unsigned long leaked = 0, dubious = 0, reachable = 0, suppressed = 0;
#ifdef WITH_VALGRIND
    VALGRIND_DO_QUICK_LEAK_CHECK;
    VALGRIND_COUNT_LEAKS(leaked, dubious, reachable, suppressed);
#endif
    return leaked + dubious + reachable + suppressed;
}

int main(int count, char **arguments) {
#ifdef WITH_VALGRIND
    /* On one thread, as idle threads free their memory when they please. 21 plans are one of each
     * kind, and fill whatever is cached. */
    int plans = count > 1 ? atoi(arguments[1]) : 21;
    unsigned long before = heap_after(21), after = heap_after(plans);
    printf("heap: %lu bytes, and %lu after %d more plans\n", before, after, plans);
    CHECK(before > 0 && after <= before);
#else
    heap_after(count > 1 ? atoi(arguments[1]) : 21);
#endif
    for (int i = 0; i < 3; i++) {
        round_trip(ENGINES[i], 0, "GL", 9);
        round_trip(ENGINES[i], 3, "SD", 4);
    }
    refusals();
    puts("C: ok");
}

/* The MEX gateway: checks shapes, converts layouts and calls favest.h.
 *
 *   [F1, F2]         = favest_mex('forward', engine, threads, sequence, T, L, X, w)
 *   f                = favest_mex('adjoint', engine, threads, sequence, alm, blm, X)
 *   [w, x_sph, x_ca] = favest_mex('rule',    engine, threads, sequence, QN, L)
 *   [w, x_sph, x_ca] = favest_mex('design',  engine, threads, sequence, file)
 *
 * It uses the API with separate real and imaginary parts, which Matlab's mex calls -R2017b. The
 * host frees what mxMalloc gives, also after an error.
 */
#include "favest.h"
#include "mex.h"

#include <stdio.h>
#include <string.h>
#ifdef _WIN32
#include <windows.h>
#endif

#if MX_HAS_INTERLEAVED_COMPLEX
#error "the gateway needs separate real and imaginary parts: build it with -R2017b"
#endif

#define REQUIRE(claim, ...) ((claim) ? (void)0 : mexErrMsgIdAndTxt("favest:input", __VA_ARGS__))
#define TRY(succeeded) REQUIRE(succeeded, "%s", favest_error())

static favest_session *session;
static char session_engine[16];
static size_t session_threads;

/* The rule being copied out. If the host runs out of memory meanwhile, it never returns to us. */
static favest_rule *rule;

static void release_rule(void) {
    favest_rule_free(rule);
    rule = NULL;
}

/* It runs when the gateway is cleared, where raising an error would crash Matlab. */
static void release(void) {
    release_rule();
    favest_session_free(session);
    session = NULL;
    favest_free_table();
}

/* Idle threads run the library's code, so it must outlive the gateway. On Unix it sees to that
 * itself. Locking the gateway is the last resort, as "clear" then frees nothing. */
static void keep_library_loaded(void) {
#ifdef _WIN32
    HMODULE library;
    if (!GetModuleHandleExA(GET_MODULE_HANDLE_EX_FLAG_PIN, "favest_c.dll", &library) &&
        !mexIsLocked())
        mexLock();
#endif
}

static const char *text(const mxArray *array, const char *name) {
    REQUIRE(mxIsChar(array) && mxGetM(array) <= 1, "%s must be text", name);
    if (mxIsEmpty(array)) return "";
#ifdef HAVE_OCTAVE
    char *converted = mxArrayToString(array);
#else
    char *converted = mxArrayToUTF8String(array);
#endif
    REQUIRE(converted, "%s cannot be converted to UTF-8", name);
    /* The host promises to free only what mxMalloc gives. */
    char *copy = strcpy(mxMalloc(strlen(converted) + 1), converted);
    mxFree(converted);
    return copy;
}

static void require_shape(const mxArray *array, const char *name, size_t rows, size_t columns,
                          const char *shape) {
    REQUIRE(mxIsDouble(array) && !mxIsSparse(array) && mxGetNumberOfDimensions(array) == 2,
            "%s must be a numeric matrix, %s", name, shape);
    REQUIRE(mxGetM(array) == rows && mxGetN(array) == columns,
            "%s must be %s, here %.0fx%.0f, but is %.0fx%.0f", name, shape, (double)rows,
            (double)columns, (double)mxGetM(array), (double)mxGetN(array));
}

static const double *real_matrix(const mxArray *array, const char *name, size_t rows,
                                 size_t columns, const char *shape) {
    require_shape(array, name, rows, columns, shape);
    REQUIRE(!mxIsComplex(array), "%s must be real", name);
    return mxGetPr(array);
}

static size_t whole_number(const mxArray *array, const char *name, double least, double most) {
    double value = *real_matrix(array, name, 1, 1, "one number");
    REQUIRE(value >= least && value <= most && value == (size_t)value,
            "%s must be a whole number from %.0f to %.0f, but is %g", name, least, most, value);
    return (size_t)value;
}

static size_t degree_of(const mxArray *array) {
    return whole_number(array, "L", 1, (double)favest_max_degree());
}

static double *complex_room(size_t count) { return mxMalloc((2 * count + 1) * sizeof(double)); }

static double *interleaved(const mxArray *array) {
    size_t count = mxGetNumberOfElements(array);
    const double *re = mxGetPr(array), *im = mxIsComplex(array) ? mxGetPi(array) : NULL;
    double *pairs = complex_room(count);
    for (size_t i = 0; i < count; i++) {
        pairs[2 * i] = re[i];
        pairs[2 * i + 1] = im ? im[i] : 0;
    }
    return pairs;
}

/* A matrix of complex pairs that lie these steps apart; real if no imaginary part is there. */
static mxArray *separated(double *pairs, size_t rows, size_t columns, size_t row_step,
                          size_t column_step) {
    int is_complex = 0;
    for (size_t i = 0; i < rows * columns && !is_complex; i++) is_complex = pairs[2 * i + 1] != 0;
    mxArray *array = mxCreateDoubleMatrix(rows, columns, is_complex ? mxCOMPLEX : mxREAL);
    double *re = mxGetPr(array), *im = is_complex ? mxGetPi(array) : NULL;
    for (size_t column = 0; column < columns; column++) {
        for (size_t row = 0; row < rows; row++) {
            const double *pair = pairs + 2 * (row * row_step + column * column_step);
            re[column * rows + row] = pair[0];
            if (im) im[column * rows + row] = pair[1];
        }
    }
    mxFree(pairs);
    return array;
}

/* Keeps the session, and so its plan, while the settings stay the same. */
static void choose_session(const char *engine, size_t threads) {
    if (session && threads == session_threads && !strcmp(engine, session_engine)) return;
    release();
    TRY(session = favest_session_new(engine, threads));
    snprintf(session_engine, sizeof session_engine, "%s", engine);
    session_threads = threads;
}

static void choose_sequence(const char *name) {
    int paper = !strcmp(name, "paper");
    REQUIRE(paper || !*name || !strcmp(name, "short"),
            "FAVEST_SEQUENCE is %s, but must be short or paper", name);
    TRY(!favest_session_paper_sequence(session, paper));
}

static void forward(mxArray *out[], const mxArray *in[]) {
    const mxArray *field = in[0];
    size_t degree = degree_of(in[1]), rows = 2 * degree + 1, count = mxGetN(in[2]);
    const double *angles = real_matrix(in[2], "X", 2, count, "2xN");
    require_shape(field, "T", 3, count, "3xN");
    const double *weights = mxGetN(in[3]) == 1 ? real_matrix(in[3], "w", count, 1, "Nx1 or 1xN")
                                               : real_matrix(in[3], "w", 1, count, "1xN");
    double *f1 = complex_room(rows * degree), *f2 = complex_room(rows * degree);
    if (mxIsComplex(field)) {
        double *pairs = interleaved(field);
        TRY(!favest_forward_complex(session, degree, count, angles, weights, pairs, f1, f2));
        mxFree(pairs);
    } else {
        TRY(!favest_forward(session, degree, count, angles, weights, mxGetPr(field), f1, f2));
    }
    out[0] = separated(f1, rows, degree, 1, rows);
    out[1] = separated(f2, rows, degree, 1, rows);
}

static void adjoint(mxArray *out[], const mxArray *in[]) {
    size_t degree = mxGetN(in[0]), count = mxGetN(in[2]);
    require_shape(in[0], "alm", 2 * degree + 1, degree, "(2L+1)xL");
    require_shape(in[1], "blm", 2 * degree + 1, degree, "(2L+1)xL");
    const double *angles = real_matrix(in[2], "X", 2, count, "2xN");
    double *alm = interleaved(in[0]), *blm = interleaved(in[1]), *field = complex_room(3 * count);
    TRY(!favest_adjoint_complex(session, degree, count, angles, alm, blm, field));
    mxFree(alm);
    mxFree(blm);
    out[0] = separated(field, count, 3, 3, 1);
}

static void unpack(mxArray *out[], favest_rule *made) {
    TRY(made);
    release_rule();
    rule = made;
    for (int i = 0; i < 3; i++) out[i] = mxCreateDoubleMatrix(i + 1, favest_rule_count(rule), mxREAL);
    int failed = favest_rule_copy(rule, mxGetPr(out[0]), mxGetPr(out[1]), mxGetPr(out[2]));
    release_rule();
    TRY(!failed);
}

void mexFunction(int outputs, mxArray *out[], int inputs, const mxArray *in[]) {
    keep_library_loaded();
    mexAtExit(release);
    REQUIRE(inputs >= 5, "too few arguments");
    const char *action = text(in[0], "the action");
    choose_session(text(in[1], "FAVEST_ENGINE"), whole_number(in[2], "FAVEST_THREADS", 0, 1024));
    choose_sequence(text(in[3], "FAVEST_SEQUENCE"));
    if (!strcmp(action, "forward") && inputs == 8 && outputs == 2) {
        forward(out, in + 4);
    } else if (!strcmp(action, "adjoint") && inputs == 7 && outputs == 1) {
        adjoint(out, in + 4);
    } else if (!strcmp(action, "rule") && inputs == 6 && outputs == 3) {
        unpack(out, favest_rule_new(text(in[4], "QN"), degree_of(in[5])));
    } else if (!strcmp(action, "design") && inputs == 5 && outputs == 3) {
        unpack(out, favest_rule_read(text(in[4], "the file name")));
    } else {
        REQUIRE(0, "unknown action, or the wrong number of arguments");
    }
}

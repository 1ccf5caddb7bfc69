/* Uses the library as hosts do, on Linux: loaded and unloaded again and again, from a parallel
 * region, and across a fork. Usage: hosts LIBRARY reload|parallel|fork */
#define _POSIX_C_SOURCE 200809L
#include "favest.h"

#include <dirent.h>
#include <dlfcn.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define CHECK(claim) \
    ((claim) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #claim), exit(1)))
#define CALL(name) ((__typeof__(name) *)dlsym(library, #name))

enum { DEGREE = 8, POINTS = 200, NUMBERS = 2 * (2 * DEGREE + 1) * DEGREE };

static void forward(void *library, const char *engine, size_t threads, double *result) {
    double angles[2 * POINTS], weights[POINTS], field[3 * POINTS];
    for (int i = 0; i < 2 * POINTS; i++) angles[i] = 1.5 + 1.5 * sin(i * i);
    for (int i = 0; i < POINTS; i++) weights[i] = 0.06;
    for (int i = 0; i < 3 * POINTS; i++) field[i] = cos(i);
    favest_session *session = CALL(favest_session_new)(engine, threads);
    CHECK(CALL(favest_forward)(session, DEGREE, POINTS, angles, weights, field, result,
                               result + NUMBERS) == 0);
    CALL(favest_session_free)(session);
}

static void compare_with_direct(void *library, const char *engine, size_t threads) {
    double found[2 * NUMBERS], expected[2 * NUMBERS];
    forward(library, engine, threads, found);
    forward(library, "direct", 1, expected);
    for (int i = 0; i < 2 * NUMBERS; i++) CHECK(fabs(found[i] - expected[i]) < 1e-9);
}

static int entries(const char *path) {
    DIR *folder = opendir(path);
    int count = -2;
    while (readdir(folder)) count++;
    closedir(folder);
    return count;
}

/* Each copy of the embedded NFFT3 holds a file open. */
static void reload(const char *path) {
    int files = 0;
    for (int round = 0; round < 40; round++) {
        void *library = dlopen(path, RTLD_NOW);
        CHECK(library);
        compare_with_direct(library, "nfft", round < 30 ? 1 : 2);
        CALL(favest_free_table)();
        CHECK(dlclose(library) == 0);
        if (round == 0) files = entries("/proc/self/fd");
        CHECK(entries("/proc/self/fd") == files);
        CHECK(round >= 30 || entries("/proc/self/task") == 1);
    }
}

/* Returns the number of threads that the child ended with, up to 2. */
static int in_child(void *library) {
    int status;
    if (fork() == 0) {
        alarm(240);
        compare_with_direct(library, "nfft", 2);
        compare_with_direct(library, "native", 0);
        _exit(entries("/proc/self/task") > 1 ? 12 : 11);
    }
    CHECK(wait(&status) > 0 && WIFEXITED(status));
    return WEXITSTATUS(status) - 10;
}

int main(int count, char **arguments) {
    CHECK(count == 3);
    alarm(240);
    if (!strcmp(arguments[2], "reload")) return reload(arguments[1]), 0;
    void *library = dlopen(arguments[1], RTLD_NOW);
    CHECK(library);
    if (!strcmp(arguments[2], "parallel")) {
#pragma omp parallel num_threads(3)
        compare_with_direct(library, "nfft", 2);
        compare_with_direct(library, "nfft", 2);
    } else {
        /* Where the C library tells, a child keeps its threads if its parent never had any. */
        int tells = dlsym(dlopen(NULL, RTLD_NOW), "__libc_single_threaded") != NULL;
        CHECK(in_child(library) == (tells ? 2 : 1));
        compare_with_direct(library, "nfft", 2);
        compare_with_direct(library, "native", 0);
        CHECK(in_child(library) == 1);
    }
    return 0;
}

// The library as a guest: the host's BLAS, signals, threads, forks and memory.
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

#ifdef HOST_HAS_OPENBLAS
int openblas_get_num_threads(void);
void openblas_set_num_threads(int count);

// The host exports LAPACK's names. MegCore's LAPACKE must call its own copy all the same.
void dsyevr_(void) {
    abort();
}
#endif

extern char **environ;
static char environment[1 << 17];

static void list_environment(char *text) {
    for (char **variable = environ, *end = text + sizeof environment; *variable && text < end; variable++) {
        text += snprintf(text, end - text, "%s\n", *variable);
    }
}

static void *solve_planted(void *seed) {
    Planted data;
    megcore_sensing problem = plant(&data, (unsigned)(intptr_t)seed);
    megcore_result result = {.size = sizeof result};
    megcore_solver *solver;
    int is_right = !megcore_setup_sensing(&problem, NULL, &solver) && !megcore_solve(solver, NULL, &result)
        && has_found(solver, &data) && !megcore_destroy(solver);
    return is_right ? seed : NULL;
}

static int succeeds(pid_t child) {
    int status;
    return waitpid(child, &status, 0) == child && status == 0;
}

// Whether several threads with small stacks each solve a problem at once.
static int solve_on_threads(void) {
    pthread_t threads[8];
    pthread_attr_t small;
    pthread_attr_init(&small);
    pthread_attr_setstacksize(&small, 256 * 1024);
    for (intptr_t i = 0; i < 8; i++) {
        pthread_create(&threads[i], &small, solve_planted, (void *)(i + 1));
    }
    int solved = 0;
    for (int i = 0; i < 8; i++) {
        void *outcome;
        solved += !pthread_join(threads[i], &outcome) && outcome;
    }
    return solved == 8;
}

// This runs before the library's first use.
void note_host(void) {
#ifdef HOST_HAS_OPENBLAS
    openblas_set_num_threads(3);
#endif
    list_environment(environment);
    signal(SIGPIPE, SIG_DFL);

    // So a fork may still use it, and there several threads make the first call together.
    pid_t child = fork();
    if (child == 0) {
        _exit(!solve_on_threads());
    }
    CHECK(succeeds(child));
}

static void test_fork(void) {
    Planted data;
    megcore_sensing problem = plant(&data, 3);
    megcore_options options = {.size = sizeof options, .threads = 2};
    megcore_solver *solver, *other;
    OK(megcore_setup_sensing(&problem, &options, &solver));
    pid_t child = fork();
    if (child == 0) {
        exit(!(megcore_step(solver, NULL) == MEGCORE_ERROR_FORKED && says("fork")
            && megcore_setup_sensing(&problem, NULL, &other) == MEGCORE_ERROR_FORKED
            && megcore_destroy(solver) == MEGCORE_ERROR_FORKED));
    }
    CHECK(succeeds(child));
    solve(solver);
    OK(megcore_destroy(solver));
}

static long resident_bytes(void) {
    long pages = 0;
    FILE *file = fopen("/proc/self/statm", "r");
    CHECK(fscanf(file, "%*d %ld", &pages) == 1);
    fclose(file);
    return pages * sysconf(_SC_PAGESIZE);
}

static void test_borrowing(void) {
    enum { ROWS = 20000, COLUMNS = 1000, BYTES = ROWS * COLUMNS * sizeof(double) };
    double *a = memset(malloc(BYTES), 0x3f, BYTES);
    megcore_sensing problem = {
        .size = sizeof problem, .order = COLUMNS, .count = ROWS, .a = a, .b = a, .observations = a, .trace = 1};
    megcore_solver *solver;
    long before = resident_bytes();
    OK(megcore_setup_sensing(&problem, NULL, &solver));
    CHECK(resident_bytes() - before < BYTES / 4);
    OK(megcore_destroy(solver));
    free(a);
}

void test_host(void) {
    CHECK(solve_on_threads());
    test_fork();
    test_borrowing();

    static char now[sizeof environment];
    list_environment(now);
    CHECK(strcmp(now, environment) == 0);
    CHECK(signal(SIGPIPE, SIG_DFL) == SIG_DFL);

    megcore_info info = {.size = sizeof info};
    OK(megcore_describe(&info));
    CHECK(strstr(info.openblas, "/megcore/libmegcore_openblas.so") != NULL);
#ifdef HOST_HAS_OPENBLAS
    CHECK(openblas_get_num_threads() == 3);
#endif
}

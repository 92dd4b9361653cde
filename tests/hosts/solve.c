#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "solve.h"

enum { ORDER = 128, COUNT = 4000 };

static double a[COUNT][ORDER], observations[COUNT];

// The planted vector is the first unit vector.
static void plant(void) {
    unsigned seed = 1;
    for (int i = 0; i < COUNT; i++) {
        for (int j = 0; j < ORDER; j++) {
            a[i][j] = 2.0 * rand_r(&seed) / RAND_MAX - 1;
        }
        observations[i] = a[i][0] * a[i][0];
    }
}

megcore_error solve(int threads) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, plant);
    megcore_sensing problem = {
        .size = sizeof problem, .order = ORDER, .count = COUNT, .a = *a, .b = *a, .observations = observations,
        .trace = 1};
    megcore_options options = {.size = sizeof options, .threads = threads};
    megcore_result result = {.size = sizeof result};
    megcore_solver *solver;
    megcore_error error = megcore_setup_sensing(&problem, &options, &solver);
    if (!error) {
        error = megcore_solve(solver, NULL, &result);
        assert(error || (result.status == MEGCORE_STATUS_OPTIMAL && result.objective < 1e-3));
        require(megcore_destroy(solver));
    }
    return error;
}

void require(megcore_error error) {
    if (error) {
        fprintf(stderr, "error %d: %s\n", error, megcore_last_error());
        abort();
    }
}

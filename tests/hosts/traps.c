// A host that traps floating-point exceptions and rounds upwards. MegCore must use neither, but its callbacks both.
#define _GNU_SOURCE
#include <assert.h>
#include <fenv.h>
#include <float.h>
#include <stddef.h>

#include "solve.h"

enum { TRAPS = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW, ORDER = 5 };

// Some processors cannot trap.
static int traps;

static void require_own_mode(void) {
    volatile double tiny = DBL_MIN;
    assert(fegetexcept() == traps && 1 + tiny > 1);
}

static double complete(void) {
    int32_t rows[] = {0, 0, 1, 1, 2, 2}, columns[] = {0, 1, 1, 2, 0, 2};
    double values[] = {5, 3, 2, 1, 4, 2};
    megcore_completion problem = {
        .size = sizeof problem, .height = 3, .width = 3, .count = 6, .rows = rows, .columns = columns,
        .values = values, .nuclear_norm = 0.7};
    megcore_result result = {.size = sizeof result};
    megcore_solver *solver;
    require(megcore_setup_completion(&problem, NULL, &solver));
    require(megcore_solve(solver, NULL, &result));
    require(megcore_destroy(solver));
    return result.objective;
}

// f = <diag(1, 2, ...), X>. The callback makes a call of its own, after which the mode must be the host's again.
static int32_t evaluate(void *context, int64_t rank, const double *vectors, const double *weights, double *value) {
    require_own_mode();
    assert(megcore_cancel(context) == MEGCORE_ERROR_HANDLE);
    require_own_mode();
    for (int i = *value = 0; i < ORDER * rank; i++) {
        *value += (1 + i / rank) * weights[i % rank] * vectors[i] * vectors[i];
    }
    return 0;
}

static int32_t apply_gradient(void *context, int64_t columns, const double *block, double *product) {
    require_own_mode();
    for (int i = 0; i < ORDER * columns; i++) {
        product[i] = (1 + i / columns) * block[i];
    }
    return context != NULL;
}

static void solve_own_objective(void) {
    megcore_callbacks problem = {
        .size = sizeof problem, .order = ORDER, .evaluate = evaluate, .apply_gradient = apply_gradient, .trace = 1};
    megcore_result result = {.size = sizeof result};
    megcore_solver *solver;
    require(megcore_setup_callbacks(&problem, NULL, &solver));
    require(megcore_solve(solver, NULL, &result));
    assert(result.status == MEGCORE_STATUS_OPTIMAL && result.objective < 1.001);
}

int main(void) {
    fesetround(FE_UPWARD);
    feenableexcept(TRAPS);
    traps = fegetexcept();

    // The first call starts the runtime and OpenBLAS, and this one a worker too.
    require(solve(2));
    solve_own_objective();
    require_own_mode();

    feclearexcept(FE_ALL_EXCEPT);
    double objective = complete();
    assert(!fetestexcept(FE_ALL_EXCEPT));
    assert(megcore_step(NULL, NULL) == MEGCORE_ERROR_HANDLE);
    require_own_mode();

    fesetenv(FE_DFL_ENV);
    assert(complete() == objective);
}

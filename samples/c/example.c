// Recovers X = x x' from the measurements a' X a, then follows x as it drifts.
#include <megcore.h>
#include <stdio.h>
#include <stdlib.h>

enum { ORDER = 8, COUNT = 80 };

static double a[COUNT][ORDER], observations[COUNT];

static void check(megcore_error error) {
    if (error != MEGCORE_OK) {
        fprintf(stderr, "error %d: %s\n", (int)error, megcore_last_error());
        exit(EXIT_FAILURE);
    }
}

static void measure(const double x[ORDER]) {
    for (int i = 0; i < COUNT; i++) {
        double product = 0;
        for (int j = 0; j < ORDER; j++) {
            product += a[i][j] * x[j];
        }
        observations[i] = product * product;
    }
}

static void solve(megcore_solver *solver) {
    megcore_rule rule = {.size = sizeof rule, .time_limit = 30};
    megcore_result result = {.size = sizeof result};
    double weights[ORDER];
    check(megcore_solve(solver, &rule, &result));
    check(megcore_read(solver, "weights", weights, ORDER, NULL));
    printf("%s, |x|^2 = %.3f\n", result.status == MEGCORE_STATUS_OPTIMAL ? "optimal" : "stopped short", weights[0]);
}

int main(void) {
    megcore_info info = {.size = sizeof info};
    check(megcore_describe(&info));
    printf("%s kernels, on %s\n", info.simd, info.openblas);

    double x[ORDER] = {1, -2, 0, 3, 1, 0, -1, 2};
    for (int i = 0; i < COUNT * ORDER; i++) {
        a[i / ORDER][i % ORDER] = 2.0 * rand() / RAND_MAX - 1;
    }
    measure(x);

    megcore_sensing problem = {
        .size = sizeof problem,
        .order = ORDER,
        .count = COUNT,
        .a = &a[0][0],
        .b = &a[0][0],
        .observations = observations,
        .trace = 30,
        .trace_is_bound = 1,
    };
    megcore_solver *solver;
    check(megcore_setup_sensing(&problem, NULL, &solver));
    solve(solver);

    x[2] = 0.5;
    measure(x);
    check(megcore_update(solver, "observations", observations, COUNT));
    solve(solver);

    check(megcore_destroy(solver));
    return EXIT_SUCCESS;
}

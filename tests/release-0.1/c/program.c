// A user's program for release 0.1. It is compiled against that release's header, and calls every function in it.
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "megcore.h"

#define CHECK(condition) check((condition), #condition, __LINE__)
#define OK(call) CHECK((call) == MEGCORE_OK)
#define NEAR(actual, expected, within) CHECK(fabs((actual) - (expected)) <= (within))

// Declares a struct of the released size. Rubbish follows it, which a later library must neither read nor write.
#define RELEASED(type, name, ...) \
    struct { type value; unsigned char rubbish[256]; } name##_room = {.value = {.size = sizeof(type), __VA_ARGS__}}; \
    memset(name##_room.rubbish, RUBBISH, sizeof name##_room.rubbish); \
    type *name = &name##_room.value
#define UNTOUCHED(name) CHECK(is_rubbish(name##_room.rubbish, sizeof name##_room.rubbish))

enum { RUBBISH = 0xA5, MOST_VALUES = 4096 };
static const double pi = 3.14159265358979323846;
static int checks, failures;

static void check(int holds, const char *text, int line) {
    checks++;
    if (!holds) {
        failures++;
        fprintf(stderr, "Line %d failed: %s. The last error was: %s\n", line, text, megcore_last_error());
    }
}

static int is_rubbish(const unsigned char *bytes, size_t count) {
    return bytes[0] == RUBBISH && memcmp(bytes, bytes + 1, count - 1) == 0;
}

static double noise(void) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (double)(state >> 11) / 0x1p52 - 1;
}

static megcore_result solve_by(megcore_solver *solver, const megcore_rule *rule) {
    RELEASED(megcore_result, result, .status = 0);
    OK(megcore_solve(solver, rule, result));
    UNTOUCHED(result);
    return *result;
}

static megcore_result solve(megcore_solver *solver) {
    megcore_result result = solve_by(solver, NULL);
    CHECK(result.status == MEGCORE_STATUS_OPTIMAL && result.rank > 0 && result.iterations >= 0 && result.seconds >= 0);
    return result;
}

static void reach(megcore_solver *solver, double optimum) {
    megcore_result result = solve(solver);
    NEAR(result.objective, optimum, result.gap + 1e-12);
}

// The array lasts until the next call. With 0 columns, any number will do.
static const double *array(megcore_solver *solver, const char *name, int rows, int columns, int is_complex) {
    static double values[MOST_VALUES];
    RELEASED(megcore_shape, shape, .rows = 0);
    OK(megcore_read(solver, name, values, MOST_VALUES, shape));
    UNTOUCHED(shape);
    CHECK(shape->rows == rows && (columns == 0 || shape->columns == columns) && shape->is_complex == is_complex);
    return values;
}

static double number(megcore_solver *solver, const char *name) { return *array(solver, name, 1, 1, 0); }

static void set(megcore_solver *solver, const char *name, double value) { OK(megcore_update(solver, name, &value, 1)); }

static void sensing(void) {
    enum { N = 4, M = 60, P = 2 };
    double a[M][P][N], b[M][P][N], y[M];
    for (int i = 0; i < M; i++) {
        for (int k = 0; k < P * N; k++) a[i][k / N][k % N] = noise(), b[i][k / N][k % N] = noise();
        y[i] = a[i][0][0] * b[i][0][0] + a[i][1][0] * b[i][1][0];
    }
    RELEASED(megcore_sensing, problem, .order = N, .count = M, .pairs = P, .a = **a, .b = **b, .observations = y,
        .trace = 1);
    RELEASED(megcore_options, options, .seed = 3, .threads = 2, .rank = 2, .max_rank = N, .reserved_rank = N);
    megcore_solver *solver;
    OK(megcore_setup_sensing(problem, options, &solver));
    CHECK(megcore_read(solver, "weights", y, M, NULL) == MEGCORE_ERROR_NO_ANSWER);
    reach(solver, 0);
    NEAR(fabs(array(solver, "vectors", N, 0, 0)[0]), 1, 1e-3);

    for (int i = 0; i < M; i++) y[i] *= 2;
    OK(megcore_update(solver, "observations", y, M));
    set(solver, "trace", 2);
    reach(solver, 0);
    NEAR(array(solver, "weights", 1, 0, 0)[0], 2, 1e-3);

    CHECK(megcore_update(solver, "nonsense", y, 1) == MEGCORE_ERROR_ARGUMENT && *megcore_last_error());
    OK(megcore_destroy(solver));
    CHECK(megcore_step(solver, NULL) == MEGCORE_ERROR_HANDLE);
}

static void completion(void) {
    // The nearest matrix of nuclear norm 3 to diag(4, 2) is diag(2.5, 0.5).
    int32_t rows[] = {0, 0, 1, 1}, columns[] = {0, 1, 0, 1}, unseen = -1;
    double values[] = {4, 0, 0, 2}, predictions[4];
    RELEASED(megcore_completion, problem, .height = 2, .width = 2, .count = 4, .rows = rows, .columns = columns,
        .values = values, .nuclear_norm = 3, .center = MEGCORE_CENTER_NONE);
    megcore_solver *solver;
    OK(megcore_setup_completion(problem, NULL, &solver));
    reach(solver, 2.25);
    OK(megcore_predict(solver, 4, rows, columns, predictions));
    NEAR(predictions[0], 2.5, 0.01);
    OK(megcore_update(solver, "values", (double[]){5, 0, 0, 1}, 4));
    set(solver, "nuclear_norm", 2);
    reach(solver, 5);
    double left = array(solver, "left", 2, 0, 0)[0];
    NEAR(left * array(solver, "right", 2, 0, 0)[0], 2, 0.01);
    CHECK(number(solver, "nuclear_norm") == 2 && number(solver, "cut_short") == 0);
    OK(megcore_destroy(solver));

    problem->loss = MEGCORE_LOSS_HUBER, problem->delta = 1;
    OK(megcore_setup_completion(problem, NULL, &solver));
    reach(solver, 2);
    CHECK(number(solver, "delta") == 1);
    OK(megcore_destroy(solver));

    problem->loss = MEGCORE_LOSS_SQUARED, problem->delta = 0, problem->nuclear_norm = 1;
    for (problem->center = MEGCORE_CENTER_BIASES; problem->center <= MEGCORE_CENTER_MEAN; problem->center++) {
        OK(megcore_setup_completion(problem, NULL, &solver));
        solve(solver);
        OK(megcore_predict(solver, 1, &unseen, &unseen, predictions));
        CHECK(predictions[0] == 1.5 && number(solver, "mean") == 1.5);
        CHECK((array(solver, "row_biases", 1, 2, 0)[0] > 0) == (problem->center == MEGCORE_CENTER_BIASES));
        CHECK((array(solver, "column_biases", 1, 2, 0)[1] < 0) == (problem->center == MEGCORE_CENTER_BIASES));
        OK(megcore_destroy(solver));
    }

    problem->loss = MEGCORE_LOSS_LOGISTIC, problem->center = MEGCORE_CENTER_NONE, problem->nuclear_norm = 2;
    problem->values = (double[]){1, 0, 0, 1};
    OK(megcore_setup_completion(problem, NULL, &solver));
    reach(solver, 4 * log(1 + exp(-1)));
    OK(megcore_predict(solver, 1, rows, columns, predictions));
    NEAR(predictions[0], 1 / (1 + exp(-1)), 0.01);
    OK(megcore_destroy(solver));
}

static void robust_pca(void) {
    enum { N = 30 };
    double cells[N * N];
    for (int k = 0; k < N * N; k++) cells[k] = (2 + sin(k / N)) * (2 + cos(k % N));
    cells[7] += 50, cells[100] = NAN;
    RELEASED(megcore_robust_pca, problem, .height = N, .width = N, .cells = cells);
    megcore_solver *solver;
    OK(megcore_setup_robust_pca(problem, NULL, &solver));
    solve(solver);
    NEAR(array(solver, "sparse", N, N, 0)[7], 50, 0.01);
    double left = array(solver, "left", N, 0, 0)[0];
    NEAR(left * array(solver, "right", N, 0, 0)[0], 6, 0.01);
    CHECK(number(solver, "outliers") == 1 && number(solver, "cut_short") == 0);
    OK(megcore_destroy(solver));

    problem->delta = 0.5, problem->mu = 3;
    OK(megcore_setup_robust_pca(problem, NULL, &solver));
    solve(solver);
    cells[200] -= 20;
    OK(megcore_update(solver, "cells", cells, N * N));
    solve(solver);
    CHECK(number(solver, "outliers") == 2 && number(solver, "delta") == 0.5 && number(solver, "mu") == 3);
    OK(megcore_destroy(solver));
}

static double complex ratio(const double *signal) { return (signal[2] + I * signal[3]) / (signal[0] + I * signal[1]); }

static void phase(void) {
    // The signal is (1, 2i). The unitary transform of two numbers is their sum and their difference, over sqrt(2).
    enum { L = 12 };
    double complex masks[L][2];
    double patterns[L][2], sums[L], reals[L][2], squares[L];
    for (int i = 0; i < L; i++) {
        for (int k = 0; k < 2; k++) reals[i][k] = noise(), masks[i][k] = reals[i][k] + I * noise();
        for (int k = 0; k < 2; k++) patterns[i][k] = pow(cabs(masks[i][0] + (k ? -2 : 2) * I * masks[i][1]), 2) / 2;
        sums[i] = 2 * patterns[i][0], squares[i] = pow(reals[i][0] + 2 * reals[i][1], 2);
    }
    RELEASED(megcore_phase_masks, masked, .height = 1, .width = 2, .count = L, .masks = (double *)masks,
        .intensities = *patterns);
    megcore_solver *solver;
    OK(megcore_setup_phase_masks(masked, NULL, &solver));
    reach(solver, 0);
    NEAR(cimag(ratio(array(solver, "signal", 1, 2, 1))), 2, 1e-3);
    NEAR(cimag(ratio(array(solver, "rank_one_signal", 1, 2, 1))), 2, 1e-3);
    OK(megcore_destroy(solver));

    RELEASED(megcore_phase_rows, dense, .order = 2, .count = L, .a = (double *)masks, .intensities = sums, .trace = 5,
        .loss = MEGCORE_LOSS_POISSON, .is_complex = 1);
    OK(megcore_setup_phase_rows(dense, NULL, &solver));
    reach(solver, 0);
    NEAR(cimag(ratio(array(solver, "signal", 1, 2, 1))), 2, 1e-3);
    OK(megcore_destroy(solver));

    RELEASED(megcore_phase_rows, real, .order = 2, .count = L, .a = *reals, .intensities = squares);
    OK(megcore_setup_phase_rows(real, NULL, &solver));
    reach(solver, 0);
    for (int i = 0; i < L; i++) sums[i] = squares[i] / 4;
    OK(megcore_update(solver, "intensities", sums, L));
    reach(solver, 0);
    NEAR(fabs(array(solver, "signal", 1, 2, 0)[1]), 1, 1e-3);
    OK(megcore_destroy(solver));
}

static void tomography(void) {
    // The Bloch vector (0, 0.8, 0.4) lies inside the ball, so it fits exactly.
    double counts[] = {50, 50, 90, 10, 70, 30}, entropy = 0;
    for (int i = 0; i < 6; i++) entropy -= counts[i] / 300 * log(counts[i] / 100);
    RELEASED(megcore_tomography, problem, .qubits = 1, .count = 3, .settings = "XYZ", .counts = counts);
    for (int is_squared = 0; is_squared < 2; is_squared++) {
        problem->loss = is_squared ? MEGCORE_LOSS_SQUARED : MEGCORE_LOSS_LIKELIHOOD;
        megcore_solver *solver;
        OK(megcore_setup_tomography(problem, NULL, &solver));
        OK(megcore_update(solver, "target", (double[]){1, 0, 0, 1}, 4));
        reach(solver, is_squared ? 0 : entropy);
        NEAR(number(solver, "fidelity"), 0.9, 2e-3);
        NEAR(number(solver, "purity"), 0.9, 3e-3);
        OK(megcore_update(solver, "counts", (double[]){50, 50, 90, 10, 30, 70}, 6));
        solve(solver);
        NEAR(array(solver, "density_matrix", 2, 2, 1)[0], 0.3, 2e-3);
        OK(megcore_destroy(solver));
    }
}

static void bound_is(megcore_solver *solver, double optimum) {
    double within = 5e-4 * (1 + optimum);
    NEAR(solve(solver).objective, optimum, 2 * within);
    NEAR(number(solver, "bound"), optimum + within, within + 1e-12);
    CHECK(number(solver, "infeasibility") <= 1e-4);
}

static void sdp(void) {
    // The Lovasz number of a path of three nodes is 2.
    int32_t matrices[] = {1, 1, 1, 2, 3}, rows[] = {0, 1, 2, 0, 1}, columns[] = {0, 1, 2, 1, 2}, cost = 0;
    double ones[] = {1, 1, 1, 1, 1};
    RELEASED(megcore_sdp, theta, .order = 3, .constraints = 3, .right_sides = (double[]){1, 0, 0}, .count = 5,
        .matrices = matrices, .rows = rows, .columns = columns, .values = ones, .terms = 1, .term_matrices = &cost,
        .term_vectors = ones, .term_scales = ones);
    megcore_solver *solver;
    OK(megcore_setup_sdp(theta, NULL, &solver));
    RELEASED(megcore_start, start, .order = 3, .rank = 1, .vectors = ones, .weights = ones, .multipliers = ones);
    OK(megcore_warm_start(solver, start));
    bound_is(solver, 2);
    NEAR(array(solver, "multipliers", 1, 3, 0)[0], 2, 0.01);
    OK(megcore_update(solver, "right_sides", (double[]){2, 0, 0}, 3));
    bound_is(solver, 4);
    OK(megcore_update(solver, "values", (double[]){4, 4, 4, 1, 1}, 5));
    bound_is(solver, 1);
    OK(megcore_destroy(solver));

    // The most X[1][1] with X[0][0] = 1.
    int32_t places[] = {1, 0};
    RELEASED(megcore_sdp, open, .order = 2, .constraints = 1, .right_sides = ones, .count = 2, .matrices = rows,
        .rows = places, .columns = places, .values = ones, .trace_bound = 3);
    OK(megcore_setup_sdp(open, NULL, &solver));
    CHECK(solve_by(solver, NULL).status == MEGCORE_STATUS_TRACE_LIMIT);
    set(solver, "trace_bound", 0.5);
    CHECK(solve_by(solver, NULL).status == MEGCORE_STATUS_INFEASIBLE);
    OK(megcore_destroy(solver));
}

static void maxcut(void) {
    int32_t sources[] = {0, 1, 2, 3, 4}, targets[] = {1, 2, 3, 4, 0};
    RELEASED(megcore_maxcut, pentagon, .nodes = 5, .count = 5, .sources = sources, .targets = targets);
    megcore_solver *solver;
    OK(megcore_setup_maxcut(pentagon, NULL, &solver));
    bound_is(solver, 2.5 * (1 + cos(pi / 5)));
    OK(megcore_update(solver, "edge_weights", (double[]){2, 2, 2, 2, 2}, 5));
    bound_is(solver, 5 * (1 + cos(pi / 5)));
    CHECK(number(solver, "cut") == 8);
    const double *side = array(solver, "side", 1, 5, 0);
    int crossing = 0;
    for (int i = 0; i < 5; i++) crossing += side[sources[i]] != side[targets[i]];
    CHECK(crossing == 4);
    OK(megcore_destroy(solver));
}

// Half the squared distance of X's diagonal from a target. `parts` is 2 if X is complex.
typedef struct {
    int parts, code, reports;
    double target[3], residuals[3];
    megcore_solver *solver;
} Fit;

static int32_t evaluate(void *context, int64_t rank, const double *vectors, const double *weights, double *value) {
    Fit *fit = context;
    *value = 0;
    for (int i = 0; i < 3; i++) {
        fit->residuals[i] = -fit->target[i];
        for (int k = 0; k < rank * fit->parts; k++) {
            fit->residuals[i] += weights[k / fit->parts] * pow(vectors[i * rank * fit->parts + k], 2);
        }
        *value += pow(fit->residuals[i], 2) / 2;
    }
    return fit->code;
}

static int32_t apply_gradient(void *context, int64_t columns, const double *block, double *product) {
    Fit *fit = context;
    int64_t width = columns * fit->parts;
    for (int k = 0; k < 3 * width; k++) product[k] = fit->residuals[k / width] * block[k];
    return 0;
}

static int32_t cancel(void *context, const megcore_report *report) {
    Fit *fit = context;
    fit->reports++;
    CHECK(report->size >= sizeof *report && report->iteration > 0 && report->rank > 0 && report->objective >= 0);
    CHECK(megcore_step(fit->solver, NULL) == MEGCORE_ERROR_BUSY);
    OK(megcore_cancel(fit->solver));
    return 0;
}

static void callbacks(int is_complex) {
    Fit fit = {.parts = 1 + is_complex, .target = {2, 3, 4}};
    RELEASED(megcore_callbacks, problem, .order = 3, .context = &fit, .evaluate = evaluate,
        .apply_gradient = apply_gradient, .trace = 6, .trace_is_bound = is_complex, .scale = 1, .has_lower_bound = 1,
        .is_complex = is_complex);
    OK(megcore_setup_callbacks(problem, NULL, &fit.solver));
    RELEASED(megcore_start, start, .order = 3, .rank = 1, .vectors = (double[6]){1}, .weights = (double[]){6});
    OK(megcore_warm_start(fit.solver, start));

    RELEASED(megcore_rule, rule, .tolerance = MEGCORE_ZERO, .max_iterations = MEGCORE_ZERO, .time_limit = 60);
    megcore_result result = solve_by(fit.solver, rule);
    CHECK(result.status == MEGCORE_STATUS_ITERATION_LIMIT && result.iterations == 0 && result.gap >= 19);
    NEAR(result.objective, 20.5, 1e-9);
    rule->max_iterations = 0, rule->time_limit = MEGCORE_ZERO;
    CHECK(solve_by(fit.solver, rule).status == MEGCORE_STATUS_TIME_LIMIT);
    rule->time_limit = 60, rule->progress = cancel, rule->context = &fit;
    CHECK(solve_by(fit.solver, rule).status == MEGCORE_STATUS_CANCELLED && fit.reports > 0);

    // The trace is 3 short of the targets' sum, so each entry is 1 short.
    reach(fit.solver, 1.5);
    fit.target[0] = 5;
    OK(megcore_update(fit.solver, "objective", NULL, 0));
    RELEASED(megcore_report, report, .rank = 0);
    OK(megcore_step(fit.solver, report));
    UNTOUCHED(report);
    CHECK(report->rank > 0 && report->objective >= 6 - 1e-9 && !isnan(report->gap_estimate));
    set(fit.solver, "trace", 9);
    reach(fit.solver, 1.5);

    fit.code = 1;
    CHECK(megcore_solve(fit.solver, NULL, &result) == MEGCORE_ERROR_CALLBACK);
    fit.code = 0, fit.target[0] = NAN;
    CHECK(megcore_solve(fit.solver, NULL, &result) == MEGCORE_ERROR_OBJECTIVE);
    OK(megcore_destroy(fit.solver));
}

int main(void) {
    RELEASED(megcore_info, info, .engine = NULL);
    OK(megcore_describe(info));
    UNTOUCHED(info);
    CHECK(megcore_version() >= 1000 && *info->engine && *info->simd && *info->openblas && *info->configuration);

    sensing();
    completion();
    robust_pca();
    phase();
    tomography();
    sdp();
    maxcut();
    callbacks(0);
    callbacks(1);
    printf("C: %d checks, %d failed.\n", checks, failures);
    return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}

// What an objective may tell the solver beyond its value and its gradient.
#include <math.h>
#include <stddef.h>
#include <string.h>

#include "check.h"

enum { N = 40 };
enum { SOUND, NEGATIVE, ZERO, NOT_A_NUMBER, ERRATIC, CONDUCTS };

// f = sum of gain[i][j] (X[i][j] - target[i][j])^2 / 2, where the gains span six orders of magnitude. The target has
// rank 2 and is feasible, so f is its own distance from the optimum.
typedef struct {
    double gain[N][N], target[N][N], gradient[N][N], diagonal[N * N], trace, at_zero;
    long products, fused, formed, traces, scales, applied;
    int conduct, saw_rubbish;
    const char *failing;
} Fit;

static Fit fit;

static int32_t outcome(const char *callback) {
    return fit.failing && strcmp(fit.failing, callback) == 0 ? 42 : 0;
}

static void expect_zeros(const double *array, int64_t columns) {
    for (int64_t k = 0; k < N * columns; k++) {
        fit.saw_rubbish |= array[k] != 0;
    }
}

static double move_to(int64_t columns, const double *block, int64_t rank, const double *weights) {
    double value = 0;
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++) {
            double residual = -fit.target[i][j];
            for (int64_t k = 0; k < rank; k++) {
                residual += weights[k] * (block[i * columns + k] * block[j * columns + k]);
            }
            fit.gradient[i][j] = fit.gain[i][j] * residual;
            value += fit.gradient[i][j] * residual / 2;
        }
    }
    return value;
}

static int32_t evaluate(void *context, int64_t rank, const double *vectors, const double *weights, double *value) {
    *value = move_to(rank, vectors, rank, weights);
    return context != &fit;
}

static int32_t apply_gradient(void *context, int64_t columns, const double *block, double *product) {
    expect_zeros(product, columns);
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++) {
            for (int64_t k = 0; k < columns; k++) {
                product[i * columns + k] += fit.gradient[i][j] * block[j * columns + k];
            }
        }
    }
    fit.products += columns;
    return context != &fit;
}

static int32_t evaluate_and_apply(
    void *context, int64_t columns, const double *block, int64_t rank, const double *weights, double *value,
    double *product) {
    fit.fused++;
    *value = fit.conduct == NOT_A_NUMBER ? NAN : move_to(columns, block, rank, weights);
    return apply_gradient(context, columns, block, product) | outcome("evaluate_and_apply");
}

static int32_t form_gradient(void *context, double tolerance, double *gradient) {
    fit.formed++;
    expect_zeros(gradient, N);
    memcpy(gradient, fit.gradient, sizeof fit.gradient);
    return (context != &fit || tolerance != 0) | outcome("form_gradient");
}

static int32_t gradient_trace(void *context, double *value) {
    fit.traces++;
    *value = fit.conduct == NOT_A_NUMBER ? NAN : 0;
    for (int i = 0; i < N; i++) {
        *value += fit.gradient[i][i];
    }
    return (context != &fit) | outcome("gradient_trace");
}

static int32_t rounding_scale(void *context, double *value) {
    fit.scales++;
    *value = fit.conduct == NEGATIVE ? -1 : fit.at_zero;
    return (context != &fit) | outcome("rounding_scale");
}

// Jacobi's preconditioner.
static int32_t update_preconditioner(void *context, int64_t columns, const double *factor, double shift,
                                     double damping) {
    for (int64_t place = 0; place < N * columns; place++) {
        fit.diagonal[place] = shift + damping;
        for (int j = 0; j < N; j++) {
            fit.diagonal[place] += 2 * fit.gain[place / columns][j] * pow(factor[j * columns + place % columns], 2);
        }
    }
    return (context != &fit || !(shift > 0 && damping >= 0)) | outcome("update_preconditioner");
}

static int32_t apply_preconditioner(void *context, int64_t columns, const double *block, double *result) {
    fit.applied++;
    expect_zeros(result, columns);
    for (int64_t k = 0; k < N * columns; k++) {
        double spoilers[CONDUCTS] = {1, -1, 0, NAN, 1e6 * sin((double)fit.applied * (k + 1))};
        result[k] = spoilers[fit.conduct] * block[k] / fit.diagonal[k];
    }
    return (context != &fit) | outcome("apply_preconditioner");
}

static megcore_callbacks plain(void) {
    memset(&fit, 0, sizeof fit);
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++) {
            fit.gain[i][j] = pow(1000, (double)(i + j) / (N - 1));
            fit.target[i][j] = sin(i * i + 1) * sin(j * j + 1) + 0.1 * (cos(3 * i * i) * cos(3 * j * j));
        }
        fit.trace += fit.target[i][i];
    }
    fit.at_zero = move_to(0, NULL, 0, NULL);
    return (megcore_callbacks){
        .size = sizeof(megcore_callbacks), .order = N, .context = &fit, .evaluate = evaluate,
        .apply_gradient = apply_gradient, .trace = fit.trace, .has_lower_bound = 1};
}

// The gradient's trace prices a balancing below a bound, so it is asked for only where there can be one.
static megcore_callbacks with_slack(megcore_callbacks problem) {
    problem.block_height = problem.trace_is_bound = 1;
    problem.trace *= 2;
    return problem;
}

static megcore_callbacks preconditioned(void) {
    megcore_callbacks problem = plain();
    problem.update_preconditioner = update_preconditioner;
    problem.apply_preconditioner = apply_preconditioner;
    return problem;
}

static megcore_callbacks described(void) {
    megcore_callbacks problem = with_slack(preconditioned());
    problem.is_hermitian = problem.is_memory_bound = 1;
    problem.measurement_count = problem.product_cost = N * N;
    problem.rounding_scale = rounding_scale;
    problem.gradient_trace = gradient_trace;
    problem.evaluate_and_apply = evaluate_and_apply;
    problem.form_gradient = form_gradient;
    return problem;
}

// Gives the status, and checks the gap against the X that is read back.
static int32_t solve_honestly(const megcore_callbacks *problem, int64_t max_iterations) {
    megcore_solver *solver;
    megcore_rule rule = {.size = sizeof rule, .max_iterations = max_iterations};
    megcore_result result = {.size = sizeof result};
    double vectors[N * N], weights[N];
    OK(megcore_setup_callbacks(problem, NULL, &solver));
    OK(megcore_solve(solver, &rule, &result));
    OK(megcore_read(solver, "vectors", vectors, N * N, NULL) || megcore_read(solver, "weights", weights, N, NULL));
    double excess = move_to(result.rank, vectors, result.rank, weights);
    CHECK(excess <= result.gap * (1 + 1e-6) && !fit.saw_rubbish);
    CHECK(result.status != MEGCORE_STATUS_OPTIMAL || excess <= 1e-12 * fit.at_zero);
    OK(megcore_destroy(solver));
    return result.status;
}

static void test_preconditioners(void) {
    megcore_callbacks problem = plain();
    CHECK(solve_honestly(&problem, 0) == MEGCORE_STATUS_OPTIMAL);
    long without = fit.products;
    problem = preconditioned();
    CHECK(solve_honestly(&problem, 0) == MEGCORE_STATUS_OPTIMAL);
    CHECK(fit.products < without / 2);

    for (int conduct = NEGATIVE; conduct < CONDUCTS; conduct++) {
        problem = preconditioned();
        fit.conduct = conduct;
        solve_honestly(&problem, 300);
        CHECK(fit.applied > 0);
    }
}

static void test_every_callback(void) {
    megcore_callbacks problem = described();
    CHECK(solve_honestly(&problem, 0) == MEGCORE_STATUS_OPTIMAL);
    CHECK(fit.fused > 0 && fit.traces > 0 && fit.scales > 0 && fit.applied > 0);

    // With no lower bound, the proof needs the gradient's lowest eigenvalue.
    problem.has_lower_bound = 0;
    solve_honestly(&problem, 3);
    CHECK(fit.formed > 0);

    const char *names[] = {
        "rounding_scale", "gradient_trace", "evaluate_and_apply", "form_gradient", "update_preconditioner",
        "apply_preconditioner"};
    megcore_solver *solver;
    megcore_rule rule = {.size = sizeof rule, .max_iterations = 30};
    megcore_result result = {.size = sizeof result};
    for (size_t k = 0; k < sizeof names / sizeof *names; k++) {
        OK(megcore_setup_callbacks(&problem, NULL, &solver));
        fit.failing = names[k];
        FAILS(megcore_solve(solver, &rule, &result), CALLBACK, names[k]);
        fit.failing = NULL;
        OK(megcore_solve(solver, &rule, &result));
        OK(megcore_destroy(solver));
    }
}

// Solving fails when the plain objective gains one callback that gives a bad number.
#define GIVES(callback, bad, words) \
    do { \
        megcore_callbacks problem = with_slack(plain()); \
        problem.callback = callback; \
        fit.conduct = bad; \
        OK(megcore_setup_callbacks(&problem, NULL, &solver)); \
        FAILS(megcore_solve(solver, NULL, &result), OBJECTIVE, words); \
        OK(megcore_destroy(solver)); \
    } while (0)

#define REFUSES(field, value) \
    do { \
        megcore_callbacks problem = plain(); \
        problem.field = value; \
        FAILS(megcore_setup_callbacks(&problem, NULL, &solver), ARGUMENT, #field); \
    } while (0)

static void test_bad_values(void) {
    megcore_solver *solver;
    megcore_result result = {.size = sizeof result};
    REFUSES(block_height, -1);
    REFUSES(block_height, N);
    REFUSES(block_height, (1LL << 32) + 1);
    REFUSES(measurement_count, -1);
    REFUSES(product_cost, INFINITY);
    REFUSES(product_cost, NAN);
    REFUSES(update_preconditioner, update_preconditioner);
    REFUSES(apply_preconditioner, apply_preconditioner);
    REFUSES(size, offsetof(megcore_callbacks, rounding_scale) + 4);
    GIVES(rounding_scale, NEGATIVE, "rounding scale");
    GIVES(gradient_trace, NOT_A_NUMBER, "gradient_trace");
    GIVES(evaluate_and_apply, NOT_A_NUMBER, "NaN");
}

static int32_t apply_flipped_gradient(void *context, int64_t columns, const double *block, double *product) {
    int32_t code = apply_gradient(context, columns, block, product);
    for (int64_t k = 0; k < N * columns; k++) {
        product[k] = -product[k];
    }
    return code;
}

static void expect_refusal_unless_skipped(const megcore_callbacks *problem, const char *words) {
    megcore_solver *solver;
    megcore_options options = {.size = sizeof options, .skip_checks = 1};
    megcore_rule rule = {.size = sizeof rule, .max_iterations = 3};
    megcore_result result = {.size = sizeof result};
    OK(megcore_setup_callbacks(problem, NULL, &solver));
    FAILS(megcore_solve(solver, &rule, &result), OBJECTIVE, words);
    OK(megcore_destroy(solver));
    OK(megcore_setup_callbacks(problem, &options, &solver));
    OK(megcore_solve(solver, &rule, &result));
    OK(megcore_destroy(solver));
}

static void test_mistakes(void) {
    megcore_callbacks problem = plain();
    problem.apply_gradient = apply_flipped_gradient;
    expect_refusal_unless_skipped(&problem, "sign may be flipped");
    problem = plain();
    problem.lower_bound = fit.at_zero;
    expect_refusal_unless_skipped(&problem, "below its lower bound");
}

// Whatever follows the struct of the first release in a program's memory is none of the library's business.
static void test_first_header(void) {
    enum { FIRST_SIZE = offsetof(megcore_callbacks, is_linear) };
    megcore_callbacks problem = plain();
    memset((char *)&problem + FIRST_SIZE, 0xff, sizeof problem - FIRST_SIZE);
    problem.size = FIRST_SIZE;
    CHECK(solve_honestly(&problem, 0) == MEGCORE_STATUS_OPTIMAL);
}

void test_own_objective(void) {
    test_mistakes();
    test_preconditioners();
    test_every_callback();
    test_bad_values();
    test_first_header();
}

// MegCore minimises a convex f(X) over the positive semidefinite matrices of a given trace, and proves its answer.
//
// Set up a solver for a problem. Then solve, read, update and solve again, as often as you like. Then destroy it.
//
// Structs   Zero the whole struct and set `size` to its sizeof. A field left at 0 takes its default. Fields are only
//           ever added at the end, so a program keeps working with every later libmegcore.so.1.
// Arrays    Dense and row-major, with indices from 0. A complex number is two doubles, real part first, as in C's
//           `double complex`. An array holds fewer than 2^31 doubles.
// Memory    You own every buffer. One marked BORROWED is not copied: keep it alive and unchanged until the solver is
//           destroyed. No other pointer is kept after a call returns, apart from callbacks and their context.
// Threads   Different solvers may run at once. One solver takes one call at a time, plus megcore_cancel.
// Errors    A bad call is an error, and the solver can go on. An unsolved problem is not an error but a status.
#ifndef MEGCORE_H
#define MEGCORE_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

// ---- The library ----------------------------------------------------------------------------------------------------

typedef int32_t megcore_error;
enum {
    MEGCORE_OK = 0,
    MEGCORE_ERROR_ARGUMENT = 1,  // A null pointer, a bad size, bad data, or a name that this problem does not have.
    MEGCORE_ERROR_HANDLE = 2,    // The solver is null, was destroyed, or never was one.
    MEGCORE_ERROR_BUSY = 3,      // Another call is using the solver.
    MEGCORE_ERROR_NO_ANSWER = 4, // There is nothing to read before the first solve or step.
    MEGCORE_ERROR_MEMORY = 5,    // The problem does not fit.
    MEGCORE_ERROR_OBJECTIVE = 6, // f was NaN, or its gradient was not finite or not Hermitian.
    MEGCORE_ERROR_CALLBACK = 7,  // A callback of the objective did not return 0.
    MEGCORE_ERROR_PLATFORM = 8,  // The processor is too old, or a part of the installation cannot be loaded.
    MEGCORE_ERROR_FORKED = 9,    // This process is a fork of one that had already used the library.
    MEGCORE_ERROR_INTERNAL = 10, // A fault in MegCore.
    MEGCORE_ERROR_FILE = 11      // A file cannot be read or written, or does not hold what it should.
};

// The release, as 1000000 * major + 1000 * minor + patch.
int32_t megcore_version(void);

// What the calling thread's last failed call has to say, in UTF-8. It is never null, and lasts until the next failure.
const char *megcore_last_error(void);

// The strings last as long as the process.
typedef struct megcore_info {
    uint64_t size;
    const char *engine;        // The file of the engine that was chosen for this processor.
    const char *simd;          // The kernels in use, such as "vector256".
    const char *openblas;      // The file of the OpenBLAS in use.
    const char *configuration; // Its version and build options.
} megcore_info;

// Loads and tests everything, as the first set-up otherwise would, and describes it.
megcore_error megcore_describe(megcore_info *info);

// ---- Setting up -----------------------------------------------------------------------------------------------------

typedef struct megcore_solver megcore_solver;

enum {
    MEGCORE_METHOD_ADAPTIVE = 1,      // Mirror steps and factor steps. It needs no tuning.
    MEGCORE_METHOD_LOW_RANK = 2,      // Garber and Kaplan's Algorithm 2. It needs a `rank`, and keeps it.
    MEGCORE_METHOD_EXACT = 3,         // Their Algorithm 1, at full rank. With a `batch`, its gradients are stochastic.
    MEGCORE_METHOD_STOCHASTIC = 4,    // Their Algorithm 2 on stochastic gradients. It needs a `rank`.
    MEGCORE_METHOD_MIRROR = 5,        // The adaptive method with no factor steps.
    MEGCORE_METHOD_INTERIOR_POINT = 6 // For semidefinite programs and MaxCut, which take only this and ADAPTIVE.
};

// Which X a solve on stochastic gradients gives: the last, the mean of all, or one drawn uniformly from all.
enum { MEGCORE_ANSWER_LAST = 1, MEGCORE_ANSWER_AVERAGE = 2, MEGCORE_ANSWER_UNIFORM = 3 };

// Every set-up takes these, or null for the defaults.
typedef struct megcore_options {
    uint64_t size;
    int64_t seed;          // The same input, seed and thread count give the same bits.
    int32_t threads;       // The caller's included. Default: 1.
    int32_t rank;          // The starting rank.
    int32_t max_rank;      // Default: no cap.
    int32_t reserved_rank; // The rank to take memory for at once. Default: max_rank if it is set, or else 32.
    int32_t method;        // A MEGCORE_METHOD. Default: ADAPTIVE, but a program chooses between its two.
    int32_t skip_checks;   // Whether to trust the gradient, the lower bound and the convexity of your own objective.

    // The rest is for Garber and Kaplan's three methods, which need a fixed trace.
    double step;           // The step size at step t is step / t^step_power. Default: it is found from the gradients.
    double step_power;
    double epsilon;        // The tail's share of the trace at step t is epsilon / (t + epsilon_offset)^epsilon_power.
    double epsilon_offset; // Default, if all three are 0: 0.8 / (t + 11)^2.
    double epsilon_power;
    int32_t batch;         // The measurements in a stochastic gradient. Default: a sixteenth, up to 1024.
    int32_t answer;        // A MEGCORE_ANSWER. Default: AVERAGE for the exact method, and otherwise LAST.
} megcore_options;

enum {
    MEGCORE_LOSS_SQUARED = 1,
    MEGCORE_LOSS_HUBER = 2,
    MEGCORE_LOSS_LOGISTIC = 3,
    MEGCORE_LOSS_POISSON = 4,
    MEGCORE_LOSS_LIKELIHOOD = 5,
    MEGCORE_LOSS_IMPLICIT = 6
};

// Sensing: f = sum over i of (sum over k of a[i][k]' X b[i][k] - observations[i])^2 / 2.
// Update: "observations", "trace".
typedef struct megcore_sensing {
    uint64_t size;
    int64_t order;              // n
    int64_t count;              // m
    int64_t pairs;              // p. Default: 1.
    const double *a;            // m x p x n, BORROWED
    const double *b;            // m x p x n, BORROWED. It may be the same pointer as a, which halves the work.
    const double *observations; // m
    double trace;
    int64_t trace_is_bound;     // Whether tr X may be below it.
} megcore_sensing;

megcore_error megcore_setup_sensing(
    const megcore_sensing *problem, const megcore_options *options, megcore_solver **solver);

enum { MEGCORE_CENTER_BIASES = 1, MEGCORE_CENTER_MEAN = 2, MEGCORE_CENTER_NONE = 3 };

// Whether each column is centred and scaled for the fit. By default that is done where the columns' spreads differ
// widely and no nuclear_norm, delta or mu is given, and megcore_notes then says so. Answers are in the caller's units.
// Read: "column_centers" and "column_scales", which are empty if the columns were left as they are.
enum { MEGCORE_SCALE_COLUMNS = 1, MEGCORE_SCALE_NONE = 2 };

// Completion: fits mean + row bias + column bias + left * right' to some entries of a matrix.
// Update: "values", and "nuclear_norm", which with no values is chosen again. See megcore_add too.
// Read: "left" (height x r), "right" (width x r), "mean", "row_biases", "column_biases", "nuclear_norm", "cut_short",
// "delta" under Huber's loss, and the solution file's "shrinkage", "loadings" and "median_count".
typedef struct megcore_completion {
    uint64_t size;
    int64_t height;
    int64_t width;
    int64_t count;
    const int32_t *rows;    // count
    const int32_t *columns; // count
    const double *values;   // count. Under the implicit loss they are counts, and NULL stands for 1 each.
    double nuclear_norm;    // The bound on that of left * right'. Default: the first solve chooses it by validation.
    double delta;           // Where Huber's loss turns linear. Default: from the spread of the values.
    int32_t loss;           // SQUARED, the default, HUBER, LOGISTIC or IMPLICIT.
    int32_t center;         // Default: MEGCORE_CENTER_BIASES.
    int64_t scale;          // A MEGCORE_SCALE.
    int64_t is_table;       // Whether the entries are a table of measurements, of which only the gaps are wanted.
} megcore_completion;

megcore_error megcore_setup_completion(
    const megcore_completion *problem, const megcore_options *options, megcore_solver **solver);

// Robust PCA: splits a matrix into left * right' and sparse outliers.
// Update: "cells".
// Read: "left" (height x r), "right" (width x r), "sparse" (height x width), "outliers", "delta", "mu", "cut_short".
typedef struct megcore_robust_pca {
    uint64_t size;
    int64_t height;
    int64_t width;
    const double *cells; // height x width, with NaN for a missing cell
    double delta;        // The error at which the sparse part takes over. Default: the first solve finds the noise.
    double mu;           // The weight of the nuclear norm. Default: it follows delta.
    int64_t scale;       // A MEGCORE_SCALE.
} megcore_robust_pca;

megcore_error megcore_setup_robust_pca(
    const megcore_robust_pca *problem, const megcore_options *options, megcore_solver **solver);

// Phase retrieval from masks: each pattern is |the unitary 2-D DFT of (mask times x)|^2, zero frequency first.
// Update: "intensities".
// Read: "signal" (height x width, complex), and "rank_one_signal" if the last start was a fit of one signal.
typedef struct megcore_phase_masks {
    uint64_t size;
    int64_t height;            // 1 for a signal in one dimension.
    int64_t width;
    int64_t count;             // L
    const double *masks;       // L x height x width, complex, BORROWED
    const double *intensities; // L x height x width, BORROWED
    double trace;              // |x|^2. Default: it is left free.
    int64_t loss;              // SQUARED, the default, or POISSON.
} megcore_phase_masks;

megcore_error megcore_setup_phase_masks(
    const megcore_phase_masks *problem, const megcore_options *options, megcore_solver **solver);

// Phase retrieval from dense rows: intensities = |a x|^2. Update and read as for masks, with a signal of 1 x n.
typedef struct megcore_phase_rows {
    uint64_t size;
    int64_t order;             // n
    int64_t count;             // m
    const double *a;           // m x n, BORROWED
    const double *intensities; // m, BORROWED
    double trace;              // |x|^2. Default: it is left free.
    int32_t loss;              // SQUARED, the default, or POISSON.
    int32_t is_complex;        // Whether a and x are.
} megcore_phase_rows;

megcore_error megcore_setup_phase_rows(
    const megcore_phase_rows *problem, const megcore_options *options, megcore_solver **solver);

// Tomography: fits a density matrix of order n = 2^qubits to the counts of measurements in Pauli bases. A setting's
// first letter belongs to the highest bit of an outcome, and a bit 0 is the eigenvalue +1.
// Update: "counts", and "target": a state to compare with, as n amplitudes or an n x n matrix, both complex.
// Read: "density_matrix" (n x n, complex), "purity", and "fidelity" once there is a target.
typedef struct megcore_tomography {
    uint64_t size;
    int64_t qubits;
    int64_t count;        // The number of settings.
    const char *settings; // count x qubits letters X, Y and Z, with nothing between them
    const double *counts; // count x n. The squared loss takes small negative ones, as readout mitigation leaves them.
    int64_t loss;         // LIKELIHOOD, the default, or SQUARED.
    // Whether a setting's first letter belongs to the lowest bit of an index of the state instead, as in Qiskit.
    int32_t reverse_settings;
    // Whether the highest bit of an outcome does.
    int32_t reverse_outcomes;
} megcore_tomography;

megcore_error megcore_setup_tomography(
    const megcore_tomography *problem, const megcore_options *options, megcore_solver **solver);

// A semidefinite program: maximises <F[0], X> subject to <F[k], X> = right_sides[k - 1] for k = 1 to m. Each F is the
// sum of its entries and of its terms, scale * vector * vector'. An entry off the diagonal stands for its mirror image
// too. Any array may be null if it is empty.
// Update: "right_sides", "values", "trace_bound", and "sides": the m lower sides and then the m upper ones.
// Read, after a solve: "bound" on the objective of every feasible X, which is infinite if none is proven, its
// "multipliers" (m), "infeasibility", "dual_infeasibility", and "interior_point": whether that method gave the answer.
typedef struct megcore_sdp {
    uint64_t size;
    int64_t order;                // n
    int64_t constraints;          // m
    const double *right_sides;    // m
    int64_t count;                // The number of entries.
    const int32_t *matrices;      // count, BORROWED: the k of each entry
    const int32_t *rows;          // count, BORROWED
    const int32_t *columns;       // count, BORROWED
    const double *values;         // count, BORROWED
    int64_t terms;
    const int32_t *term_matrices; // terms, BORROWED: the k of each term
    const double *term_vectors;   // terms x n, BORROWED
    const double *term_scales;    // terms, BORROWED
    double trace_bound;           // Solves among the X whose trace is at most this. Default: no bound.
    // m, or null for equations. If given, right_sides[k - 1] <= <F[k], X> <= upper_sides[k - 1], and a side that is
    // absent is infinite.
    const double *upper_sides;
    // A real, smooth and convex f, whose `trace` is 0. If given, the solver minimises f(X) - <F[0], X>, and the "bound"
    // lies below that.
    const struct megcore_callbacks *objective;
} megcore_sdp;

megcore_error megcore_setup_sdp(const megcore_sdp *problem, const megcore_options *options, megcore_solver **solver);

// MaxCut: splits a graph in two so that the edges between the sides weigh most. Repeated edges add up.
// Update: "edge_weights".
// Read: "side" (0 or 1 for each node), the weight of that "cut", and the relaxation's arrays as for megcore_sdp.
typedef struct megcore_maxcut {
    uint64_t size;
    int64_t nodes;
    int64_t count;              // The number of edges.
    const int32_t *sources;     // count, BORROWED
    const int32_t *targets;     // count, BORROWED
    const double *edge_weights; // count. Default: 1 each.
} megcore_maxcut;

megcore_error megcore_setup_maxcut(
    const megcore_maxcut *problem, const megcore_options *options, megcore_solver **solver);

// Your own smooth convex f. The callbacks run on the thread that solves, and their arrays last for the call only. Each
// returns 0, or else ends the solve with MEGCORE_ERROR_CALLBACK. None may throw or jump out. An array that a
// callback is to write starts as zeros.
// Update: "trace", and "objective", with no values, to tell megcore_step that f has changed.
typedef struct megcore_callbacks {
    uint64_t size;
    int64_t order; // n
    void *context;
    // Sets *value to f(V diag(w) V*), or to infinity outside its domain. V is n x rank, and the rank can be 0.
    int32_t (*evaluate)(void *context, int64_t rank, const double *vectors, const double *weights, double *value);
    // product = G block, where G is the Hermitian gradient at the point evaluated last. Both are n x columns.
    int32_t (*apply_gradient)(void *context, int64_t columns, const double *block, double *product);
    double trace;
    int64_t trace_is_bound;  // Whether tr X may be below it.
    double scale;            // A typical size of f, which lets a solve end where f* = 0. Default: it is measured.
    double lower_bound;      // A value that f never falls below. The gap relies on it.
    int32_t has_lower_bound; // Whether lower_bound counts.
    int32_t is_complex;      // Whether X is Hermitian, and every array but the weights is complex.

    // The rest is optional. First come facts about f, which help the solver to choose its steps.
    int32_t is_linear;        // Whether f = <C, X> for a fixed C.
    int32_t is_barrier;       // Whether f rises to infinity like a logarithm at some singular X, as a likelihood does.
    int32_t is_hermitian;     // Whether G is so by construction. A solve then skips its check, on which the gap relies.
    int32_t is_memory_bound;  // Whether a product with six vectors costs little more than one with a single vector.
    int64_t block_height;     // The height of Z, from 1 to n - 1, if f sees only Z and tr X in X = [[P, Z], [Z*, Q]].
    double measurement_count; // The number of terms, if f is a sum over measurements.
    double product_cost;      // The multiply-adds in a product of G with one vector, roughly.
    // Sets *value to the size of the terms that cancel in f at the point evaluated last: |y|^2 / 2 for least squares.
    // The proof's margin for rounding is in proportion to the larger of this and the scale.
    int32_t (*rounding_scale)(void *context, double *value);
    // Sets *value to tr G.
    int32_t (*gradient_trace)(void *context, double *value);
    // Does the work of evaluate and apply_gradient in one pass, at X = B diag(w) B* for the first `rank` columns B of
    // the block, which need not be orthonormal. That X becomes the point evaluated last. If f is infinite there, the
    // product is ignored.
    int32_t (*evaluate_and_apply)(
        void *context, int64_t columns, const double *block, int64_t rank, const double *weights, double *value,
        double *product);
    // Writes G, n x n, if that is faster than n products. The tolerance is the relative error that is allowed, and is
    // 0 wherever a proof depends on G.
    int32_t (*form_gradient)(void *context, double tolerance, double *gradient);
    // A preconditioner needs both of these. The first prepares for a factor U, n x columns with orthogonal columns,
    // where U U* is near the point evaluated last. The second sets result to about (H + shift I)^-1 block, where H is
    // the curvature of f(U U*) in U and both arrays have the shape of U. That map must be linear, symmetric and
    // positive definite. Add the damping to the shift, scaled down for rows in smaller units than the largest. A poor
    // preconditioner can slow a solve, but no proof rests on it.
    int32_t (*update_preconditioner)(void *context, int64_t columns, const double *factor, double shift,
                                     double damping);
    int32_t (*apply_preconditioner)(void *context, int64_t columns, const double *block, double *result);
} megcore_callbacks;

megcore_error megcore_setup_callbacks(
    const megcore_callbacks *problem, const megcore_options *options, megcore_solver **solver);

// Ends the solver's threads and frees its memory. A handle is never issued twice.
megcore_error megcore_destroy(megcore_solver *solver);

// ---- Changing -------------------------------------------------------------------------------------------------------

// Replaces the array or number of that name by a copy of `count` doubles. X stays, so the next solve starts warm. So
// does whatever an earlier solve chose, such as a nuclear norm. If the values are refused, the old ones stay.
megcore_error megcore_update(megcore_solver *solver, const char *name, const double *values, int64_t count);

typedef struct megcore_start {
    uint64_t size;
    int64_t order;             // n: for completion and robust PCA, height + width.
    int64_t rank;              // r
    const double *vectors;     // n x r, complex if X is. The columns need not be orthonormal.
    const double *weights;     // r, none negative
    const double *multipliers; // For a semidefinite program, one for each constraint. It may be null.
} megcore_start;

// Moves X to V diag(w) V*, scaled to a feasible trace.
megcore_error megcore_warm_start(megcore_solver *solver, const megcore_start *start);

// ---- Solving --------------------------------------------------------------------------------------------------------

typedef struct megcore_report {
    uint64_t size;
    int64_t iteration;
    int64_t rank;
    double objective;
    double gap_estimate; // It proves nothing.
} megcore_report;

// Takes one step, with no certificate. The report may be null.
megcore_error megcore_step(megcore_solver *solver, megcore_report *report);

// Stands for a true zero in the limits of megcore_rule, where 0 asks for the default.
enum { MEGCORE_ZERO = -1 };

typedef struct megcore_rule {
    uint64_t size;
    double tolerance;       // On the gap, relative to f. Default: 1e-6, but 1e-4 for semidefinite programs and MaxCut.
    int64_t max_iterations; // Default: none. With MEGCORE_ZERO the solve only proves the gap of the current X.
    double time_limit;      // In seconds. Default: none.
    // If not null, is called after each step, on the thread that solves. Anything but 0 cancels the solve.
    int32_t (*progress)(void *context, const megcore_report *report);
    void *context;
} megcore_rule;

enum {
    MEGCORE_STATUS_OPTIMAL = 1, // The gap is within the tolerance.
    MEGCORE_STATUS_ITERATION_LIMIT = 2,
    MEGCORE_STATUS_TIME_LIMIT = 3,
    MEGCORE_STATUS_RANK_LIMIT = 4,
    MEGCORE_STATUS_STALLED = 5, // Most often, the tolerance is below what rounding allows.
    MEGCORE_STATUS_CANCELLED = 6,
    MEGCORE_STATUS_INFEASIBLE = 7,  // A semidefinite program has no feasible X, within any bound on its trace.
    MEGCORE_STATUS_TRACE_LIMIT = 8, // A semidefinite program's X presses on that bound.
    MEGCORE_STATUS_UNBOUNDED = 9    // A semidefinite program has no optimum, and X is a ray that shows it.
};

typedef struct megcore_result {
    uint64_t size;
    int32_t status;
    int32_t rank;
    int64_t iterations; // Of the final solve, after any that prepare it.
    double objective;
    double gap;         // Whatever the status, f - f* is at most this. A semidefinite program proves its "bound".
    double seconds;
} megcore_result;

// Steps on from the current X until the gap is proven or the rule ends the solve. The rule may be null.
megcore_error megcore_solve(megcore_solver *solver, const megcore_rule *rule, megcore_result *result);

// Ends the solve that is running, if there is one, as MEGCORE_STATUS_CANCELLED. Any thread or callback may call it, but
// not a signal handler: let that set a flag for `progress` to return.
megcore_error megcore_cancel(megcore_solver *solver);

// ---- Reading back ---------------------------------------------------------------------------------------------------

// A list is one row, and a number is one row of one column.
typedef struct megcore_shape {
    uint64_t size;
    int64_t rows;
    int64_t columns;
    int64_t is_complex;
} megcore_shape;

// Copies the array or number of that name into `values`, which has room for `capacity` doubles. Besides its own names,
// every problem has "vectors" (n x r, orthonormal columns) and "weights" (r, descending), for X = V diag(w) V*. The
// methods LOW_RANK and STOCHASTIC add the number "tail" times (I - V V*) to that, and for the others it is 0. All
// but the semidefinite programs have "trace" and "trace_is_bound", which are the constraint on X.
// Either pointer may be null: with no `values` and a capacity of 0, it only gives the shape.
megcore_error megcore_read(
    megcore_solver *solver, const char *name, double *values, int64_t capacity, megcore_shape *shape);

// What a person should know about the data: what was assumed, and any sign in the current answer that the data is not
// what the problem takes it for. Show it to your user after a solve, since an optimal answer can be to the wrong
// problem. Each note is a line of UTF-8 that ends in '\n', and its wording may change. As snprintf does, this writes at
// most `capacity` bytes with the final 0, and sets *length to the bytes of the whole text without that 0. Either
// pointer may be null, `text` with a capacity of 0.
megcore_error megcore_notes(megcore_solver *solver, char *text, int64_t capacity, int64_t *length);

// ---- A completion in a service --------------------------------------------------------------------------------------

// Copies more entries for the next solve, which goes on from the current X. An index beyond the last row or column adds
// to the matrix, and a nuclear norm that was chosen then grows with it. An entry for a known cell counts as one more
// observation of it. `values` is as at set-up. Until that solve, every answer comes from the earlier entries.
megcore_error megcore_add(
    megcore_solver *solver, int64_t count, const int32_t *rows, const int32_t *columns, const double *values);

// A model is a handle that answers but never changes or solves. It takes the calls from here on, megcore_read of the
// factors and the baseline, and megcore_destroy. This makes one of a completion's current answer, or of another model,
// whose numbers it shares. Give each thread its own, and they can serve while the solver works.
megcore_error megcore_snapshot(megcore_solver *solver, megcore_solver **model);

// The completed matrix at `count` places: under the logistic loss, the probability of a 1. An index of -1 stands for a
// row or column that the fit never saw.
megcore_error megcore_predict(
    megcore_solver *solver, int64_t count, const int32_t *rows, const int32_t *columns, double *predictions);

// The `wanted` columns with the highest predictions for a row, best first, among those that it had no entry for. If
// fewer are left, `best` ends in -1 and `predictions` in NaN. `predictions` may be null. A model allocates nothing.
megcore_error megcore_recommend(
    megcore_solver *model, int32_t row, int64_t wanted, int32_t *best, double *predictions);

// The same for a new row, which is fitted to its `count` entries while the columns are held fixed.
megcore_error megcore_recommend_new(
    megcore_solver *model, int64_t count, const int32_t *columns, const double *values, int64_t wanted, int32_t *best,
    double *predictions);

// Fits `count` new rows in that way, and predicts all of each. Both arrays are count x width, with NaN for a gap.
megcore_error megcore_predict_new(megcore_solver *model, int64_t count, const double *cells, double *predictions);

// Writes the solution file, whole or not at all. The labels are UTF-8, one for each row or column. Null keeps those
// that the model was loaded with, or else numbers them from 0.
megcore_error megcore_save(
    megcore_solver *model, const char *path, const char *const *row_labels, const char *const *column_labels);

// Makes a model of a completion's solution file, or of its content in memory.
megcore_error megcore_load(const char *path, megcore_solver **model);
megcore_error megcore_load_bytes(const void *bytes, int64_t length, megcore_solver **model);

// The labels "row_ids" or "column_ids" in their order, a line each, in the way of megcore_notes.
megcore_error megcore_labels(megcore_solver *model, const char *name, char *text, int64_t capacity, int64_t *length);

// ---- Data frames, for wrappers --------------------------------------------------------------------------------------

enum { MEGCORE_LAYOUT_LONG = 1, MEGCORE_LAYOUT_WIDE = 2 };

typedef struct megcore_frame {
    uint64_t size;
    const char *text;     // Its first 200 rows as CSV in UTF-8, with text in quotes and nothing for a gap.
    int32_t has_header;   // Whether the names of the columns come first.
    int32_t lists_events; // Whether the loss is IMPLICIT, so that a list needs no values.
    int64_t layout;       // A MEGCORE_LAYOUT, if the user gave one.
} megcore_frame;

typedef struct megcore_layout {
    uint64_t size;
    int32_t is_wide;      // Whether it is a table with gaps. Otherwise it is a long list, with an entry in each row.
    int32_t may_be_wide;  // Whether a user could have meant a list as a table.
    int32_t is_doubtful;  // Whether a list has the marks of a table too.
    int32_t row_field;    // The columns of a list that hold each part of an entry, from 0, or -1.
    int32_t column_field;
    int32_t value_field;
} megcore_layout;

// Applies the rules by which the command line reads a file. It writes notes on the columns as megcore_notes does.
megcore_error megcore_guess_layout(const megcore_frame *frame, megcore_layout *layout, char *notes, int64_t capacity);

#ifdef __cplusplus
}
#endif

#endif

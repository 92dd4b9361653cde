// A completion in a service: more entries, snapshots, files and labels.
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "check.h"

// The entries of (1, 2, 3)' (1, 2, 4), but for the last.
static const int32_t rows[] = {0, 0, 0, 1, 1, 1, 2, 2}, columns[] = {0, 1, 2, 0, 1, 2, 0, 1};
static const double values[] = {1, 2, 4, 2, 4, 8, 3, 6};

static double predict(megcore_solver *model, int32_t row, int32_t column) {
    double prediction = NAN;
    OK(megcore_predict(model, 1, &row, &column, &prediction));
    return prediction;
}

static void test_answers(megcore_solver *model) {
    int32_t best[3];
    double predictions[3];
    OK(megcore_recommend(model, 2, 3, best, predictions));
    CHECK(best[0] == 2 && best[1] == -1 && isnan(predictions[1]));
    CHECK(fabs(predictions[0] - predict(model, 2, 2)) < 1e-12);

    // A new row with the entries of row 2 is row 2.
    OK(megcore_recommend_new(model, 2, columns, values + 6, 1, best, predictions));
    CHECK(best[0] == 2 && fabs(predictions[0] - predict(model, 2, 2)) < 1e-2);
    OK(megcore_predict_new(model, 1, (double[]){3, 6, NAN}, predictions));
    CHECK(fabs(predictions[2] - predict(model, 2, 2)) < 1e-2);

    FAILS(megcore_recommend(model, 3, 1, best, NULL), ARGUMENT, "outside");
    FAILS(megcore_recommend(model, 0, 1, NULL, NULL), ARGUMENT, "'best' is null");
    FAILS(megcore_recommend_new(model, 1, columns, NULL, 1, best, NULL), ARGUMENT, "values");
}

static void test_files(megcore_solver *snapshot) {
    megcore_solver *loaded, *from_bytes;
    static char bytes[1 << 16];
    char text[32];
    OK(megcore_save(snapshot, "serving.npz", (const char *[]){"ann", "bob", "zoë"}, NULL));
    OK(megcore_load("serving.npz", &loaded));
    OK(megcore_labels(loaded, "row_ids", text, sizeof text, NULL));
    CHECK(strcmp(text, "ann\nbob\nzoë\n") == 0);
    OK(megcore_labels(loaded, "column_ids", text, sizeof text, NULL));
    CHECK(strcmp(text, "0\n1\n2\n") == 0);
    test_answers(loaded);

    FILE *file = fopen("serving.npz", "rb");
    int64_t length = (int64_t)fread(bytes, 1, sizeof bytes, file);
    fclose(file);
    FAILS(megcore_load_bytes(bytes, length / 2, &from_bytes), FILE, "damaged");
    OK(megcore_load_bytes(bytes, length, &from_bytes));
    memset(bytes, 0, sizeof bytes);
    CHECK(predict(from_bytes, 2, 2) == predict(snapshot, 2, 2));

    FAILS(megcore_load("absent.npz", &loaded), FILE, "absent.npz");
    FAILS(megcore_save(snapshot, "absent/serving.npz", NULL, NULL), FILE, "cannot be written");
    FAILS(megcore_save(snapshot, "serving.npz", (const char *[]){"ann", NULL, "bob"}, NULL), ARGUMENT, "row_labels");
    OK(megcore_destroy(loaded));
    OK(megcore_destroy(from_bytes));
}

void test_serving(void) {
    megcore_completion problem = {
        .size = sizeof problem, .height = 2, .width = 3, .count = 6, .rows = rows, .columns = columns,
        .values = values, .nuclear_norm = 12, .center = MEGCORE_CENTER_NONE};
    megcore_solver *solver, *cold, *snapshot;
    OK(megcore_setup_completion(&problem, NULL, &solver));
    FAILS(megcore_snapshot(solver, &snapshot), NO_ANSWER, "Solve");
    solve(solver);
    double before = predict(solver, 1, 2);
    OK(megcore_add(solver, 2, rows + 6, columns + 6, values + 6));
    FAILS(megcore_add(solver, 1, (int32_t[]){-1}, columns, values), ARGUMENT, "outside");
    CHECK(predict(solver, 1, 2) == before);

    problem.height = 3, problem.count = 8;
    OK(megcore_setup_completion(&problem, NULL, &cold));
    CHECK(fabs(solve(solver).objective / solve(cold).objective - 1) < 1e-5);
    test_answers(solver);
    OK(megcore_snapshot(solver, &snapshot));
    OK(megcore_step(solver, NULL));
    FAILS(megcore_save(solver, "serving.npz", NULL, NULL), NO_ANSWER, "solve");
    OK(megcore_destroy(solver));
    OK(megcore_destroy(cold));

    test_answers(snapshot);
    test_files(snapshot);
    FAILS(megcore_step(snapshot, NULL), ARGUMENT, "model");
    FAILS(megcore_add(snapshot, 1, rows, columns, values), ARGUMENT, "solver");
    OK(megcore_destroy(snapshot));
}

// Tests the installed library as a C program meets it. The problems' answers are tested from Python.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"

static int checks, failures;

void check(int holds, const char *text, const char *file, int line) {
    checks++;
    if (!holds) {
        failures++;
        fprintf(stderr, "%s:%d: %s failed. The last error is: %s\n", file, line, text, megcore_last_error());
    }
}

int says(const char *words) {
    return strstr(megcore_last_error(), words) != NULL;
}

megcore_sensing plant(Planted *data, unsigned seed) {
    for (int j = 0; j < ORDER; j++) {
        data->x[j] = (rand_r(&seed) % 2 ? 1 : -1) / sqrt(ORDER);
    }
    for (int i = 0; i < COUNT; i++) {
        double product = 0;
        for (int j = 0; j < ORDER; j++) {
            product += data->x[j] * (data->a[i * ORDER + j] = 2.0 * rand_r(&seed) / RAND_MAX - 1);
        }
        data->y[i] = product * product;
    }
    return (megcore_sensing){
        .size = sizeof(megcore_sensing), .order = ORDER, .count = COUNT, .a = data->a, .b = data->a,
        .observations = data->y, .trace = 1};
}

megcore_result solve(megcore_solver *solver) {
    megcore_result result = {.size = sizeof result};
    OK(megcore_solve(solver, NULL, &result));
    CHECK(result.status == MEGCORE_STATUS_OPTIMAL);
    return result;
}

int has_found(megcore_solver *solver, const Planted *data) {
    double vectors[ORDER * ORDER], weights[ORDER], overlap = 0;
    megcore_shape shape = {.size = sizeof shape};
    if (megcore_read(solver, "vectors", vectors, ORDER * ORDER, &shape)
        || megcore_read(solver, "weights", weights, ORDER, NULL)) {
        return 0;
    }
    for (int j = 0; j < ORDER; j++) {
        overlap += vectors[j * shape.columns] * data->x[j];
    }
    return fabs(weights[0] * overlap * overlap - 1) < 1e-4;
}

int main(int count, char **arguments) {
    int major, minor, patch;
    CHECK(count == 2 && sscanf(arguments[1], "%d.%d.%d", &major, &minor, &patch) == 3
        && megcore_version() == 1000000 * major + 1000 * minor + patch);
    CHECK(*megcore_last_error() == '\0');

    note_host();
    test_solving();
    test_serving();
    test_own_objective();
    test_bad_calls();
    test_host();
    printf("%d checks of the C ABI, of which %d failed\n", checks, failures);
    return failures != 0;
}

// What the tests of the C ABI share.
#include <megcore.h>

#define CHECK(condition) check((condition), #condition, __FILE__, __LINE__)
#define OK(call) CHECK((call) == MEGCORE_OK)
#define FAILS(call, code, words) CHECK((call) == MEGCORE_ERROR_##code && says(words))

void check(int holds, const char *text, const char *file, int line);

// Whether the last error has these words in it.
int says(const char *words);

enum { ORDER = 12, COUNT = 150 };

// Exact measurements of x x', whose trace is 1.
typedef struct {
    double x[ORDER], a[COUNT * ORDER], y[COUNT];
} Planted;

megcore_sensing plant(Planted *data, unsigned seed);

// Solves with the default rule, which must end as optimal.
megcore_result solve(megcore_solver *solver);

// Whether the solver's X is the planted one.
int has_found(megcore_solver *solver, const Planted *data);

void test_bad_calls(void);
void test_solving(void);
void test_serving(void);
void test_own_objective(void);
void note_host(void);
void test_host(void);

// A host under `ulimit -v`, which takes the given number of megabytes and then solves on four threads at once.
// Each must get its answer, or else MEGCORE_ERROR_MEMORY. It prints how many got an answer.
#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "solve.h"

enum { THREADS = 4 };

static _Atomic int answers;

static void *solve_if_there_is_room(void *unused) {
    megcore_error error = solve(2);
    if (error != MEGCORE_ERROR_MEMORY) {
        require(error);
        answers++;
    }
    return unused;
}

int main(int count, char **arguments) {
    assert(count == 2);
    assert(mmap(NULL, atol(arguments[1]) << 20, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED);
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++) {
        assert(!pthread_create(&threads[i], NULL, solve_if_there_is_room, NULL));
    }
    for (int i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
    }
    printf("%d\n", answers);
}

// A host that exits while other threads are solving.
#include <pthread.h>
#include <semaphore.h>

#include "solve.h"

static sem_t solved;

static void *solve_for_ever(void *unused) {
    for (;; sem_post(&solved)) {
        require(solve(2));
    }
    return unused;
}

int main(void) {
    pthread_t thread;
    sem_init(&solved, 0, 0);
    for (int i = 0; i < 2; i++) {
        pthread_create(&thread, NULL, solve_for_ever, NULL);
    }
    return sem_wait(&solved);
}

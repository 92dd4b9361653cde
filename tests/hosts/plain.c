// A host that only solves. What it is linked to, or has preloaded, makes it a test.
#include "solve.h"

int main(void) {
    require(solve(1));
}

// The solve that every host here makes.
#include <megcore.h>

// Recovers a planted vector, in a problem large enough to keep two threads busy. A wrong answer aborts.
megcore_error solve(int threads);

// Aborts unless the call succeeded.
void require(megcore_error error);

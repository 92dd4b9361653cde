// Stands for a library of the host's with some of the names that OpenBLAS uses within itself. MegCore must call none.
#include <stdlib.h>

#define FORBIDDEN(name) \
    void name(void) { \
        abort(); \
    }

#ifdef SUFFIXED_OPENBLAS
// An OpenBLAS with 64-bit integers puts a suffix on its public names alone.
void *gotoblas;
FORBIDDEN(dgemm_64_)
FORBIDDEN(gotoblas_init)
FORBIDDEN(blas_memory_alloc)
#else
// Many programs carry a few of LAPACK's helpers.
FORBIDDEN(dlamch_)
FORBIDDEN(lsame_)
FORBIDDEN(ilaenv_)
#endif

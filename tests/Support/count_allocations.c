/* Counts each thread's calls to glibc's allocator. `./build.sh test` preloads it for NativeAllocations.cs. */
#include <errno.h>
#include <stddef.h>
#include <stdint.h>

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *block, size_t size);
void *__libc_memalign(size_t alignment, size_t size);
void *__libc_valloc(size_t size);

/* The default model may itself call malloc at a thread's first access. */
static __thread int64_t allocations __attribute__((tls_model("initial-exec")));

int64_t megcore_allocation_count(void) { return allocations; }

static void *counted(void *block)
{
    allocations++;
    return block;
}

void *malloc(size_t size) { return counted(__libc_malloc(size)); }
void *calloc(size_t count, size_t size) { return counted(__libc_calloc(count, size)); }
void *realloc(void *block, size_t size) { return counted(__libc_realloc(block, size)); }
void *memalign(size_t alignment, size_t size) { return counted(__libc_memalign(alignment, size)); }
void *aligned_alloc(size_t alignment, size_t size) { return memalign(alignment, size); }
void *valloc(size_t size) { return counted(__libc_valloc(size)); }

int posix_memalign(void **result, size_t alignment, size_t size)
{
    if (alignment < sizeof(void *) || (alignment & (alignment - 1)) != 0) {
        return EINVAL;
    }

    void *block = memalign(alignment, size);
    if (block == NULL) {
        return ENOMEM;
    }

    *result = block;
    return 0;
}

// libmegcore.so: passes each call on to the engine, a NativeAOT library that is built once for each kind of processor.
// The engine's runtime aborts on a processor that it was not built for or in too little address space, can hang after a
// fork, and assumes the default floating-point mode. So these are seen to here, before any of it runs.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fenv.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include <megcore.h>

#include "functions.h"

#define DECLARE(name, parameters, arguments) megcore_error(*name) parameters;
static struct {
    void (*attach)(const char *file, void (*report)(const char *message), void (*switch_mode)(int to_host));
    ENGINE_FUNCTIONS(DECLARE)
} engine;

enum { MESSAGE_SIZE = 2048 };

static _Thread_local char last_error[MESSAGE_SIZE];
static char folder[PATH_MAX];
static const char *load_failure;
static _Atomic pid_t owner;
static _Atomic int is_started;

static void report(const char *message) {
    snprintf(last_error, sizeof last_error, "%s", message);
}

// The solvers rely on rounding to nearest, and on infinities and NaNs that do not trap. Threads inherit the mode of
// the thread that starts them, so the workers have the default too. The engine switches back for each callback.
static void switch_mode(int to_host) {
    static _Thread_local fenv_t hosts;
    if (!to_host) {
        fegetenv(&hosts);
    }
    fesetenv(to_host ? &hosts : FE_DFL_ENV);
}

// Under a limit on the address space, the runtime reserves half of the limit for its heap, unless it is told a size.
static int has_room_to_start(void) {
    const rlim_t largest_heap = 256ULL << 30, libraries_and_buffer = 180 << 20;
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) || limit.rlim_cur == RLIM_INFINITY || getenv("DOTNET_GCHeapHardLimit")
        || getenv("DOTNET_GCRegionRange")) {
        return 1;
    }

    unsigned long pages = 0;
    FILE *usage = fopen("/proc/self/statm", "re");
    if (!usage) {
        return errno != ENOMEM;
    }

    int is_known = fscanf(usage, "%lu", &pages) == 1;
    fclose(usage);
    rlim_t heap = limit.rlim_cur / 2 < largest_heap ? limit.rlim_cur / 2 : largest_heap;
    return !is_known || pages * getpagesize() + heap + heap / 128 + libraries_and_buffer <= limit.rlim_cur;
}

// The name of the fastest engine that this processor runs, or null.
static const char *best_engine(void) {
#if defined __x86_64__
#define HAS __builtin_cpu_supports
    __builtin_cpu_init();
    int v2 = HAS("sse4.2") && HAS("popcnt");
    int v3 = v2 && HAS("avx2") && HAS("fma") && HAS("bmi") && HAS("bmi2") && HAS("f16c") && HAS("lzcnt")
        && HAS("movbe");
    int v4 = v3 && HAS("avx512f") && HAS("avx512bw") && HAS("avx512cd") && HAS("avx512dq") && HAS("avx512vl");
    return v4 ? "x86-64-v4" : v3 ? "x86-64-v3" : v2 ? "x86-64-v2" : NULL;
#else
    return "armv8-a";
#endif
}

// This library may have been named by a relative path, so it is resolved before the host can change its directory.
__attribute__((constructor)) static void find_folder(void) {
    Dl_info self;
    if (dladdr(folder, &self) && realpath(self.dli_fname, folder)) {
        *strrchr(folder, '/') = '\0';
    }
}

static void load(void) {
    const char *name = best_engine();
    if (!name) {
        load_failure = "This processor is too old for MegCore, which needs SSE4.2 and POPCNT.";
        return;
    }

    static char file[PATH_MAX + 64], complaint[MESSAGE_SIZE];
    snprintf(file, sizeof file, "%s/megcore/libmegcore_engine_%s.so", folder, name);
    void *library = dlopen(file, RTLD_NOW | RTLD_LOCAL);
#define FIND(name, ...) &&(*(void **)&engine.name = dlsym(library, "megcore_engine_" #name))
    if (!(library FIND(attach, ) ENGINE_FUNCTIONS(FIND))) {
        snprintf(complaint, sizeof complaint, "MegCore needs its folder 'megcore' beside libmegcore.so: %s", dlerror());
        load_failure = complaint;
        return;
    }

    // The runtime starts at its first call, and would leave SIGPIPE ignored in the whole process.
    struct sigaction hosts;
    sigaction(SIGPIPE, NULL, &hosts);
    engine.attach(file, report, switch_mode);
    sigaction(SIGPIPE, &hosts, NULL);
}

// Whether the one attempt to load has been made. It is put off while there is no room.
static int start(void) {
    static pthread_mutex_t starting = PTHREAD_MUTEX_INITIALIZER;
    owner = getpid();
    pthread_mutex_lock(&starting);
    if (!is_started && has_room_to_start()) {
        load();
        is_started = 1;
    }
    pthread_mutex_unlock(&starting);
    return is_started;
}

static megcore_error enter(void) {
    if (owner && owner != getpid()) {
        report("MegCore cannot run in a fork of a process that has used it. Fork earlier, or start a new process: "
            "in Python's multiprocessing, the start methods 'spawn' and 'forkserver' work.");
        return MEGCORE_ERROR_FORKED;
    }

    if (!is_started && !start()) {
        report("MegCore needs half of the limit on the address space and 180 MiB more, and the process has less left. "
            "Raise the limit (ulimit -v).");
        return MEGCORE_ERROR_MEMORY;
    }

    if (load_failure) {
        report(load_failure);
        return MEGCORE_ERROR_PLATFORM;
    }

    return MEGCORE_OK;
}

#define FORWARD(name, parameters, arguments) \
    megcore_error megcore_##name parameters { \
        switch_mode(0); \
        megcore_error error = enter(); \
        error = error ? error : engine.name arguments; \
        switch_mode(1); \
        return error; \
    }
ENGINE_FUNCTIONS(FORWARD)

int32_t megcore_version(void) {
    return RELEASE;
}

const char *megcore_last_error(void) {
    return last_error;
}

// libmegcore.so: passes each call on to the engine, a NativeAOT library that is built once for each kind of processor.
// The engine's runtime aborts on a processor that it was not built for, and can hang after a fork, so both are ruled
// out here, before any of it runs.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <megcore.h>

#include "functions.h"

#define DECLARE(name, parameters, arguments) megcore_error(*name) parameters;
static struct {
    void (*attach)(const char *file, void (*report)(const char *message));
    ENGINE_FUNCTIONS(DECLARE)
} engine;

enum { MESSAGE_SIZE = 2048 };

static _Thread_local char last_error[MESSAGE_SIZE];
static char folder[PATH_MAX];
static const char *load_failure;
static _Atomic pid_t owner;

static void report(const char *message) {
    snprintf(last_error, sizeof last_error, "%s", message);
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
    owner = getpid();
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
    engine.attach(file, report);
    sigaction(SIGPIPE, &hosts, NULL);
}

static megcore_error enter(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (owner && owner != getpid()) {
        report("MegCore cannot run in a fork of a process that has used it. Fork earlier, or start a new process: "
            "in Python's multiprocessing, the start methods 'spawn' and 'forkserver' work.");
        return MEGCORE_ERROR_FORKED;
    }

    pthread_once(&once, load);
    if (load_failure) {
        report(load_failure);
        return MEGCORE_ERROR_PLATFORM;
    }

    return MEGCORE_OK;
}

#define FORWARD(name, parameters, arguments) \
    megcore_error megcore_##name parameters { \
        megcore_error error = enter(); \
        return error ? error : engine.name arguments; \
    }
ENGINE_FUNCTIONS(FORWARD)

int32_t megcore_version(void) {
    return RELEASE;
}

const char *megcore_last_error(void) {
    return last_error;
}

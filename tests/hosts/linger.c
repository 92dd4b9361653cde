// Preloaded, it keeps a process alive for a while after every library's destructor has run, which turns a rare crash
// at exit into a sure one. The last thing that exit() does is to flush the streams.
#define _GNU_SOURCE
#include <stdio.h>
#include <unistd.h>

static ssize_t write_slowly(void *cookie, const char *bytes, size_t count) {
    (void)cookie, (void)bytes;
    usleep(300000);
    return (ssize_t)count;
}

__attribute__((constructor)) static void leave_a_byte_to_flush(void) {
    fputc(0, fopencookie(NULL, "w", (cookie_io_functions_t){.write = write_slowly}));
}

/* Makes this machine misbehave as a cluster can, through LD_PRELOAD and the variable SHIM. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int is(const char *mode) { return getenv("SHIM") && !strcmp(getenv("SHIM"), mode); }

/* local-locks: a lock binds no other process. no-locks: HDF5's is refused. */
int flock(int file, int operation) {
    if (is("no-locks")) return errno = ENOLCK, -1;
    if (is("local-locks")) return 0;
    return ((int (*)(int, int))dlsym(RTLD_NEXT, "flock"))(file, operation);
}

/* eio-N: of the opens of HDF5 files, every Nth fails. eio-once: only the first three do. */
static int open_as(const char *name, const char *path, int flags, int mode) {
    static _Atomic int count;
    if (strstr(path, ".h5")) {
        int nth = ++count;
        if (is("eio-1") || (is("eio-2") && nth % 2 == 0) || (is("eio-once") && nth <= 3)) return errno = EIO, -1;
    }
    return ((int (*)(const char *, int, ...))dlsym(RTLD_NEXT, name))(path, flags, mode);
}
#define OPEN(name)                                     \
    int name(const char *path, int flags, ...) {       \
        va_list rest;                                  \
        va_start(rest, flags);                         \
        int mode = va_arg(rest, int);                  \
        va_end(rest);                                  \
        return open_as(#name, path, flags, mode);      \
    }
OPEN(open)
OPEN(open64)

/* own-usr1: a library takes SIGUSR1 for a failure, as MPICH does. */
static void fail(int signal) { _exit(signal); }
__attribute__((constructor)) static void start(void) {
    if (is("own-usr1")) signal(SIGUSR1, fail);
}

#!/usr/bin/env bash
# Runs the programs in tests/hosts, each of which is a hard place for a guest, on the packed libraries.
set -euo pipefail
packages=$1 version=$2
hosts=$(dirname "$0")/../hosts

tar -xzf "$packages/megcore-$version"-linux-*.tar.gz --strip-components=1
status=0

compile() {
    gcc -O1 -Wall -Wextra -Werror "$@"
}

# This fails if it is missing, where the loader would only warn.
library() {
    realpath -e "/usr/lib/$(gcc -print-multiarch)/$1"
}

# check WHAT [VARIABLE=VALUE...] COMMAND: a host that spins must fail too.
check() {
    timeout 120 env "${@:2}" >output || { echo "Failed with status $?: $1" >&2 && status=1; }
}

printed() {
    grep -qx "$1" output || { echo "A host printed '$(<output)' in place of '$1'." >&2 && status=1; }
}

for host in exits limited plain traps; do
    compile "$hosts"/{$host,solve}.c -Iinclude -Llib -Wl,-rpath,"$PWD/lib" -lmegcore -pthread -lm -o $host
done
compile -shared -fPIC "$hosts/linger.c" -o linger.so
compile -shared -fPIC "$hosts/namesakes.c" -o helpers.so
compile -shared -fPIC "$hosts/namesakes.c" -DSUFFIXED_OPENBLAS -o suffixed.so
cp -r "$hosts/dotnet" project
NUGET_PACKAGES=$PWD/cache dotnet publish project --output single --disable-build-servers -warnaserror -v quiet \
    -p:MegCoreVersion="$version" -p:RestoreAdditionalProjectSources="$packages"
export DOTNET_BUNDLE_EXTRACT_BASE_DIR=$PWD/extracted

check "a single file" single/Host
printed Bundled
check "a host with LAPACK's helpers" LD_PRELOAD=./helpers.so ./plain
check "floating-point traps" ./traps

# The reference BLAS brings no Fortran runtime with it, so MegCore is the first to load one.
blas=$(library blas/libblas.so.3)
system_openblas=$(library libopenblas.so.0)
for openblas in "" "$system_openblas"; do
    export MEGCORE_OPENBLAS=$openblas
    check "an exit during a solve $openblas" LD_PRELOAD=./linger.so ./exits
    check "a suffixed OpenBLAS $openblas" LD_PRELOAD=./suffixed.so ./plain
    for name in libjemalloc.so.2 libtcmalloc_minimal.so.4 libmimalloc.so.2; do
        allocator=$(library "$name")
        check "a BLAS and $name $openblas" LD_PRELOAD="$allocator $blas" ./plain
    done
    check "all of those in C# $openblas" LD_PRELOAD="$allocator $blas ./suffixed.so ./linger.so" single/Host
done
unset MEGCORE_OPENBLAS

# glibc would map 64 MB for each thread at a moment of its own choosing, and so make each outcome a race.
export MALLOC_ARENA_MAX=1
for megabytes in {250..700..50} 1000 1300 1600; do
    for taken in 1 $((megabytes / 2)); do
        check "a limit of $megabytes MB, $taken MB taken" prlimit --as=$((megabytes << 20)) ./limited $taken
    done
done
check "an ample limit" prlimit --as=$((4000 << 20)) ./limited 1
printed 4
exit $status

#!/usr/bin/env bash
# Builds the C library for this machine's architecture, and installs it under PREFIX. Needs the .NET SDK and gcc.
set -euo pipefail

prefix=$(realpath -m "${1:?usage: install.sh PREFIX}")
cd "$(dirname "$0")"
root=$(realpath ../..)
version=$(sed -n 's|.*<Version>\(.*\)</Version>.*|\1|p' "$root/Directory.Build.props")
IFS=.- read -r major minor patch _ <<<"$version"

fail() {
    echo "Cannot build libmegcore: $1" >&2
    exit 1
}

case $(uname -sm) in
    "Linux x86_64") runtime=linux-x64 engines=(x86-64-v2 x86-64-v3 x86-64-v4) ;;
    "Linux aarch64") runtime=linux-arm64 engines=(armv8-a) ;;
    *) fail "it runs on Linux, on x64 and arm64." ;;
esac
hash dotnet 2>/dev/null || fail "dotnet is not on PATH. Install the .NET 10 SDK."
hash gcc objcopy 2>/dev/null || fail "it needs a C compiler: apt install gcc libc6-dev"

bash "$root/native/stage.sh" "$runtime"
openblas=$root/artifacts/native/$runtime
install -D -m 644 -t "$prefix/lib/megcore" "$openblas"/*.so
install -D -m 644 -t "$prefix/share/doc/megcore/licenses" "$openblas"/licenses/*

# It has intermediate files of its own, so that it can run during another build or a test.
for engine in "${engines[@]}"; do
    dotnet publish --nologo --verbosity quiet --runtime "$runtime" --artifacts-path "$root/artifacts/engines" \
        -p:IlcInstructionSet="$engine" -p:RunAnalyzers=false -p:NuGetAudit=false
    install -m 644 "$root/artifacts/engines/$engine/MegCore.CApi.so" "$prefix/lib/megcore/libmegcore_engine_$engine.so"
done

# The engine's runtime cannot be unloaded, so neither may the library that it reports errors to.
gcc -std=c11 -O2 -Wall -Wextra -Werror -shared -fPIC -pthread -Iinclude front/front.c -ldl -lm \
    -DRELEASE=$((1000000 * major + 1000 * minor + patch)) \
    -Wl,-soname,libmegcore.so.1,-z,nodelete,-z,defs -o "$prefix/lib/libmegcore.so.1"
ln -sf libmegcore.so.1 "$prefix/lib/libmegcore.so"

# Copies a file of package/ to a folder of the installation, with the version filled in.
configure() {
    mkdir -p "$prefix/$2"
    sed "s/@VERSION@/$version/" "package/$1" >"$prefix/$2/$1"
}

configure megcore.pc lib/pkgconfig
configure megcore-config.cmake lib/cmake/megcore
configure megcore-config-version.cmake lib/cmake/megcore
install -D -m 644 -t "$prefix/include" include/megcore.h
install -D -m 644 -t "$prefix/share/doc/megcore" "$root"/{LICENSE,THIRD-PARTY-NOTICES.md} "$root/docs/c-api.md"
install -D -m 644 -t "$prefix/share/doc/megcore/example" "$root"/samples/c/*

#!/usr/bin/env bash
# Unpacks the C library, builds the example through pkg-config and through CMake, and runs the tests of the ABI.
set -euo pipefail
packages=$1 version=$2
here=$(dirname "$0")

tar -xzf "$packages/megcore-$version"-linux-*.tar.gz
prefix=$(echo "$PWD"/megcore-*)
example=$prefix/share/doc/megcore/example
export PKG_CONFIG_PATH=$prefix/lib/pkgconfig
pkg-config --exact-version "$version" megcore
read -ra flags < <(pkg-config --cflags --libs megcore)
strict=(-Wall -Wextra -Wpedantic -Werror)

# The manual's code in one language.
snippets() {
    "$here/../Support/snippets.sh" "$1" "$prefix/share/doc/megcore/c-api.md"
}

# The example names the OpenBLAS that it found, and then recovers two signals.
check_example() {
    "$@" | tee output
    [[ $(realpath "$(sed -n 's/.* kernels, on //p' output)") == "$prefix/lib/megcore/libmegcore_openblas.so" ]]
    diff <(tail -n +2 output) <(printf 'optimal, |x|^2 = %s\n' 20.000 20.250)
}

gcc -std=c99 "${strict[@]}" "$example/example.c" "${flags[@]}" -o example
check_example ./example

# The manual's commands build it both ways.
mkdir artifacts && ln -s "$packages" artifacts/packages
snippets sh | sed "s/linux-x64/${prefix##*"$version"-}/g" | bash -e
check_example ./a.out
check_example build/example

# The header suits C++, and no struct has padding in which a later field could meet an earlier program's rubbish.
g++ -fsyntax-only "${strict[@]}" -Wpadded -x c++ "$prefix/include/megcore.h"

functions() { nm --dynamic --defined-only --format=just-symbols "$1" | sort; }
declared=$(gcc -E -P "$prefix/include/megcore.h" | grep -oP '\bmegcore_\w+(?=\()' | sort)
diff <(echo "$declared") <(functions "$prefix/lib/libmegcore.so")

gcc -std=c11 -D_GNU_SOURCE "${strict[@]}" "$here"/c/*.c "${flags[@]}" -pthread -lm -o tests
./tests "$version"
# Once more in a host that is itself linked to the system's OpenBLAS.
gcc -std=c11 -D_GNU_SOURCE -DHOST_HAS_OPENBLAS "$here"/c/*.c "${flags[@]}" -pthread -lm -rdynamic -l:libopenblas.so.0 \
    -o tests
./tests "$version"

# The manual's snippets, in order, are the body of one program.
{
    echo 'int main(void) {'
    snippets c
    echo '}'
} >manual.c
gcc "${strict[@]}" -Wno-pedantic -include megcore.h -include stdio.h -include stdlib.h manual.c "${flags[@]}" -o manual
./manual | tee output
diff output <(snippets text)

# Older processors get slower engines, and the oldest an error.
if [[ $(uname -m) == x86_64 ]]; then
    for expected in Haswell:vector256 Nehalem:vector128; do
        check_example qemu-x86_64-static -cpu "${expected%:*}" ./example 2> >(grep -v "TCG doesn't support" >&2)
        grep -q "^${expected#*:} " output
    done
    qemu-x86_64-static -cpu qemu64 ./example 2>output && exit 1
    grep '^error 8: This processor is too old' output
fi

# A part that is missing is an error, and the system's OpenBLAS does not stand in for it.
for part in libmegcore_openblas.so libmegcore_engine_; do
    rm "$prefix/lib/megcore/$part"*
    ./example 2>output && exit 1
    grep -q '^error 8: ' output
    grep -q "$part" output
done

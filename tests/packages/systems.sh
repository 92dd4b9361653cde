#!/usr/bin/env bash
# Reads the packed libraries for macOS and Windows, which cannot run here. Each must be for its processor, and need
# nothing outside its folder and the system. OpenBLAS must export all that MegCore calls. Needs LLVM's tools.
set -euo pipefail
packages=$1 version=$2
sources=$(dirname "$0")/../../interop/MegCore.Blas

/usr/bin/python3 -m zipfile --extract "$packages/OpenBLAS.Native.$version.nupkg" .
called=$(grep -rhoP --include='*.cs' '"\K(cblas|LAPACKE|openblas)_\w+(?=")' "$sources")

fail() {
    echo "$1" >&2
    exit 1
}

# require_all WHAT NAMES AVAILABLE
require_all() {
    local missing
    missing=$(comm -23 <(sort -u <<<"$2") <(sort -u <<<"$3") | xargs)
    [[ -z $missing ]] || fail "$1: $missing"
}

macho() {
    llvm-objdump --macho --no-leading-headers "$@"
}

exports_of() {
    macho --exports-trie "$1" | grep -oP '\s_\K\S+'
}

check_dylib() {
    local library=$1 processor=$2 name
    macho --private-header "$library" | grep -E "^MH_MAGIC_64 +$processor .* DYLIB " >/dev/null ||
        fail "$library is not a library for $processor."

    # macOS 15.4 refuses a library that names one folder twice, and Apple's processors one that is unsigned.
    [[ $(macho --rpaths "$library" | sort | xargs) =~ ^(@loader_path )?@loader_path/?$ ]] ||
        fail "$library does not look in its own folder alone."
    [[ $processor != ARM64 || $(macho --private-headers "$library") == *LC_CODE_SIGNATURE* ]] ||
        fail "$library is not signed."

    # The first of these is the library's own name.
    for name in $(macho --dylibs-used "$library" | awk '/^\t/ && seen++ { print $1 }'); do
        [[ $name != /usr/lib/libSystem.B.dylib ]] || continue
        name=${name#@rpath/}
        [[ -f ${library%/*}/$name ]] || fail "$library needs $name, which is not beside it."
        require_all "$library needs of $name" \
            "$(llvm-nm -m -u "$library" | sed -n "s/.* _\(\S*\) (from ${name%%.*}[.0-9]*)/\1/p")" \
            "$(exports_of "${library%/*}/$name")"
    done
}

for pair in osx-arm64:ARM64 osx-x64:X86_64; do
    folder=runtimes/${pair%:*}/native
    for library in "$folder"/*; do
        check_dylib "$library" "${pair#*:}"
    done
    require_all "$folder lacks" "$called" "$(exports_of "$folder/libmegcore_openblas.dylib")"
done

llvm-readobj --coff-imports --coff-exports runtimes/win-x64/native/libmegcore_openblas.dll >tables
grep -qx 'Arch: x86_64' tables || fail "The Windows library is not for x64."
require_all "win-x64 lacks" "$called" "$(sed -n 's/^  Name: //p' tables)"
require_all "win-x64 needs" "$(grep -oiP 'Name: \K(?!api-ms-win-crt-).*\.dll' tables)" $'KERNEL32.dll\nucrtbase.dll'
echo "The libraries for macOS and Windows stand alone."

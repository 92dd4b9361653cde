#!/usr/bin/env bash
# Looks into the libraries' packages, then compiles a program from them with NativeAOT and runs it.
set -euo pipefail
packages=$1 version=$2
here=$(dirname "$0")

require() {
    local listing file
    listing=$(/usr/bin/python3 -m zipfile --list "$packages/$1.$version.$2")
    for file in "${@:3}"; do
        grep -q "^$file " <<<"$listing" || { echo "$1.$version.$2 lacks $file." >&2 && exit 1; }
    done
}

for library in MegCore MegCore.{Blas,Formats,Mpi,Problems}; do
    require "$library" nupkg LICENSE "lib/net10.0/$library".{dll,xml}
    require "$library" snupkg "lib/net10.0/$library.pdb"
done
files=(
    runtimes/linux-{x64,arm64}/native/libmegcore_{openblas,lapacke}.so
    runtimes/osx-{x64,arm64}/native/libmegcore_openblas.dylib
    runtimes/win-x64/native/libmegcore_openblas.dll
)
licences=(licenses/linux-{x64,arm64}/libopenblas0-pthread.txt licenses/{win-x64,osx-{x64,arm64}}/libopenblas.txt)
require OpenBLAS.Native nupkg "${files[@]}" "${licences[@]}" licenses/osx-{x64,arm64}/{llvm-openmp.txt,GPL-3}
require MegCore.Cli nupkg "${files[@]/#/tools/net10.0/any/}" LICENSE THIRD-PARTY-NOTICES.md

cp -r "$here/library" .
NUGET_PACKAGES=$PWD/cache dotnet publish library --output app --disable-build-servers -warnaserror \
    -p:MegCoreVersion="$version" -p:RestoreAdditionalProjectSources="$packages"
app/User "$here/../../samples/counts.json"

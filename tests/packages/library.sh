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
for runtime in linux-{x64,arm64}; do
    files=("runtimes/$runtime/native/libmegcore_"{openblas,lapacke}.so)
    require OpenBLAS.Native nupkg "${files[@]}" "licenses/$runtime/libopenblas0-pthread.txt"
    require MegCore.Cli nupkg "${files[@]/#/tools/net10.0/any/}" LICENSE THIRD-PARTY-NOTICES.md
done

cp -r "$here/library" .
NUGET_PACKAGES=$PWD/cache dotnet publish library --output app --disable-build-servers -warnaserror \
    -p:MegCoreVersion="$version" -p:RestoreAdditionalProjectSources="$packages"
app/User "$here/../../samples/counts.json"

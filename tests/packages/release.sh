#!/usr/bin/env bash
# Runs the programs that were written for release 0.1 on these packages, and its commands on ./megcore or $MEGCORE.
set -euo pipefail
packages=$1 version=$2
release=$(dirname "$0")/../release-0.1

c() {
    mkdir archive
    tar -xzf "$packages/megcore-$version"-linux-*.tar.gz -C archive --strip-components=1
    gcc -std=c11 -Wall -Wextra -Wpedantic -Werror "$release/c/program.c" -Larchive/lib -l:libmegcore.so.1 -lm -o program
    LD_LIBRARY_PATH=$PWD/archive/lib ./program
}

# The source must still compile, and the assembly that was compiled against the release must still run.
csharp() {
    cp -r "$release/csharp" .
    mv csharp/Released.dll .
    NUGET_PACKAGES=$PWD/cache dotnet build csharp -c Release --output app --verbosity quiet --disable-build-servers \
        -warnaserror -p:MegCoreVersion="$version" -p:RestoreAdditionalProjectSources="$packages"
    dotnet app/Released.dll
    cp Released.dll app
    dotnet app/Released.dll
}

python() {
    /usr/bin/python3 -m venv --system-site-packages --without-pip venv
    venv/bin/python -m pip install --quiet --no-index --find-links "$packages" "megcore==$version"
    venv/bin/python -B -m pytest -q -p no:cacheprovider "$release/python" "$release/command-line"
}

c
csharp
python

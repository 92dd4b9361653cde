#!/usr/bin/env bash
# Runs a target of build.cake: ./build.sh [TARGET] [--filter PATTERN] [--quick]. --description lists the targets.
set -euo pipefail
cd "$(dirname "$0")"

if ! hash dotnet 2>/dev/null; then
    echo "build.sh: dotnet is not on PATH. Install the .NET 10 SDK." >&2
    exit 3
fi

target=build
if [[ $# -gt 0 && $1 != -* ]]; then
    target=$1
    shift
fi

export DOTNET_NOLOGO=1
if ! restored=$(dotnet tool restore 2>&1); then
    echo "$restored" >&2
    exit 3
fi
exec dotnet cake --target="$target" "$@"

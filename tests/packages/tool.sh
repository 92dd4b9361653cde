#!/usr/bin/env bash
# Installs the command line from its package, and solves with it.
set -euo pipefail
packages=$1 version=$2
samples=$(dirname "$0")/../../samples

NUGET_PACKAGES=$PWD/cache dotnet tool install MegCore.Cli --version "$version" --source "$packages" --tool-path tool

tool/megcore info --json | tee info.json
grep -q "\"openblas_library\": *\"$PWD/tool/.*(bundled)\"" info.json
grep -q "\"version\": *\"$version" info.json

# The exit code is 0 only for a proven optimum.
tool/megcore complete "$samples/ratings.csv"

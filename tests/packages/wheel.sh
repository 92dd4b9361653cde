#!/usr/bin/env bash
# Installs the wheel, and runs the Python tests on it. They compare its answers with the packed command line's.
set -euo pipefail
packages=$1 version=$2
here=$(dirname "$0")

/usr/bin/python3 -m venv --system-site-packages --without-pip venv
venv/bin/python -m pip install --quiet --no-index --find-links "$packages" "megcore==$version"
NUGET_PACKAGES=$PWD/cache dotnet tool install MegCore.Cli --version "$version" --source "$packages" --tool-path tool

PATH=$PWD/tool:$PATH venv/bin/python -B -m pytest -q -p no:cacheprovider -W error "$here/python"

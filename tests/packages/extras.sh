#!/usr/bin/env bash
# Installs the wheel beside the newest NumPy and the optional packages, all from conda-forge. It runs the tests that
# need those, and those of wheel.sh again, which that script runs on Debian's old NumPy.
set -euo pipefail
packages=$1 version=$2
here=$(dirname "$0")

# Without the bound on CVXPY, the newest Python wins and holds CVXPY back.
wanted=('cvxpy>=1.9' numpy scipy scs clarabel scikit-learn pandas pytest pip)
cache=$(realpath -m "$here/../../artifacts/extras")
if [[ $(cat "$cache/wanted" 2>/dev/null) != "${wanted[*]}" ]]; then
    hash micromamba 2>/dev/null || { echo "The tests of the optional packages need micromamba." >&2 && exit 1; }
    rm -rf "$cache"
    micromamba create --yes --quiet --prefix "$cache" --override-channels --channel conda-forge "${wanted[@]}"
    echo "${wanted[*]}" >"$cache/wanted"
fi

"$cache/bin/python" -m venv --system-site-packages --without-pip venv
venv/bin/python -m pip install --quiet --no-index --find-links "$packages" "megcore[cvxpy,sklearn,pandas]==$version"
NUGET_PACKAGES=$PWD/cache dotnet tool install MegCore.Cli --version "$version" --source "$packages" --tool-path tool

# On these small matrices, more threads in NumPy only spin.
export OPENBLAS_NUM_THREADS=1 PATH=$PWD/tool:$PATH
venv/bin/python -B -m pytest -q -p no:cacheprovider -W error "$here/extras" "$here/python"

#!/usr/bin/env bash
# Has pip build the Python package from the last commit, by the checkout's git URL, and solves with it.
set -euo pipefail
version=$2
root=$(realpath "$(dirname "$0")/../..")

/usr/bin/python3 -m venv --system-site-packages --without-pip venv
venv/bin/python -m pip install --quiet --no-index --no-cache-dir "git+file://$root"

[[ $(venv/bin/python -c 'import megcore; print(megcore.__version__)') == "${version%%-*}" ]]
venv/bin/python -B -m pytest -q -p no:cacheprovider "$root/tests/packages/python/test_host.py" -k openblas

#!/usr/bin/env bash
# Runs the README's examples in Python and in C, which must predict the same rating.
set -euo pipefail
packages=$1 version=$2
root=$(dirname "$0")/../..
snippets() { "$root/tests/Support/snippets.sh" "$1" "$root/README.md"; }

/usr/bin/python3 -m venv --system-site-packages --without-pip venv
venv/bin/python -m pip install --quiet --no-index --find-links "$packages" "megcore==$version"
{
    snippets python
    echo 'print(f"{prediction[0]:.2f}")'
} | venv/bin/python -W error | tee python.txt

tar -xzf "$packages/megcore-$version"-linux-*.tar.gz --strip-components=1
{
    echo 'int main(void) {'
    snippets c
    echo 'printf("%.2f", prediction); puts(""); }'
} >readme.c
gcc -Wall -Wextra -Werror -Iinclude -include megcore.h -include stdio.h readme.c -Llib -lmegcore -o readme
LD_LIBRARY_PATH=$PWD/lib ./readme | diff python.txt -

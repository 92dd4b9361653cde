#!/usr/bin/env bash
# Runs every `./megcore` line in the shell examples of the README and the docs, as written and through the launcher.
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")
snippets=$root/tests/Support/snippets.sh
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
ln -s "$root/megcore" "$root/samples" .

# The ranks stay on this machine.
# shellcheck disable=SC2317 # Only the examples call it.
mpiexec() { UCX_TLS=self,sm timeout 300 mpiexec.mpich -launcher fork -hosts 127.0.0.1 -iface lo "$@"; }
export -f mpiexec
launcher=
! hash mpiexec.mpich 2>/dev/null || launcher='(mpiexec -n [0-9]+ )?'

# A line may go on after a backslash.
"$snippets" sh "$root/README.md" "$root"/docs/*.md | sed -e :a -e '/\\$/{N;s/\\\n//;ba}' |
    grep -E "^$launcher\./megcore " >examples

status=0
while read -r example; do
    code=0
    bash -o pipefail -c "$example" >output 2>&1 </dev/null || code=$?
    echo "$code: $example"
    # Only an example that sets itself a limit may stop short of a proven optimum.
    if ! [[ $code == 0 || ($code == 2 && $example =~ --max-|--time-limit) ]]; then
        cat output
        status=1
    fi
done <examples

# Python that reads the saved files. The pages that use the package are run where that is installed.
{
    echo 'import numpy'
    grep -LZE '^(import|from) megcore' "$root"/docs/*.md | xargs -0 "$snippets" python
} | /usr/bin/python3 || status=1
exit $status

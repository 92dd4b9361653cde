#!/usr/bin/env bash
# On x64 Linux: runs the self-contained tool for Windows, and the library's tests, under Wine. Needs micromamba too.
set -euo pipefail
cd "$(dirname "$0")/.."

if ! hash wine wineserver micromamba; then
    echo "This needs micromamba, and Wine: apt install wine wine64" >&2
    exit 1
fi

output=$PWD/artifacts/wine
export WINEPREFIX=$output/prefix WINEDEBUG=-all
unset MEGCORE_OPENBLAS MEGCORE_SIMD OPENBLAS_CORETYPE
trap 'wineserver --kill || true' EXIT

for project in src/MegCore.Cli tests/MegCore.Tests; do
    dotnet publish $project -c Release -r win-x64 --self-contained -v quiet -p:UseAppHost=true \
        -p:OpenBlasRuntime=win-x64 -p:RunAnalyzers=false --artifacts-path "$output" -o "$output/${project#*/}"
done

wine winecfg -v win10

# The exit code is 0 only for a proven optimum.
megcore() {
    wine "$output/MegCore.Cli/MegCore.Cli.exe" "$@"
}

megcore info --json | tee "$output/info.json"
grep -q 'libmegcore_openblas.dll (bundled)' "$output/info.json"
OPENBLAS_CORETYPE=Excavator megcore info | grep 'OpenBLAS kernel' | grep -vi Excavator

saved=artifacts/wine/ratings.npz
megcore complete samples/ratings.csv --out $saved
megcore complete samples/ratings.csv --out $saved --warm-start $saved --threads 2
megcore predict $saved --top 5 --row u7
megcore rpca samples/sensors.csv
megcore phase samples/diffraction.npz
megcore tomography samples/counts.json
megcore sense samples/sensing.npz --trace 1
megcore sdp - <samples/theta.dat-s
megcore maxcut samples/network.csv

# Wine 8 crashes .NET after an exception has crossed the runtime's native frames, as reflection's calls make it do
# unless they are compiled. It also mishandles freed code that was mapped twice.
tests=$output/MegCore.Tests/MegCore.Tests
sed -i 's/"configProperties": {$/& "Switch.System.Reflection.ForceEmitInvoke": true,/' "$tests.runtimeconfig.json"
path=$(grep -oP '"simd_path": *"\K\w+' "$output/info.json")
DOTNET_EnableWriteXorExecute=0 wine "$tests.exe" "$path" "${@:-MegCore.Tests}"

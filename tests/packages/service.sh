#!/usr/bin/env bash
# Builds the sample service from the packages, and sends it requests on loopback.
set -euo pipefail
packages=$1 version=$2
here=$(dirname "$0")

cp -r "$here/../../samples/service" .
NUGET_PACKAGES=$PWD/cache dotnet build service -c Release --output app --disable-build-servers -warnaserror \
    -p:MegCoreVersion="$version" -p:RestoreAdditionalProjectSources="$packages"

dotnet app/Service.dll --urls http://127.0.0.1:0 >service.log &
service=$!
trap 'kill "$service"' EXIT
for _ in {1..600}; do
    address=$(grep -o 'http://127.0.0.1:[0-9]*' service.log) && break
    kill -0 "$service"
    sleep 0.1
done

/usr/bin/python3 -B "$here/service_client.py" "$address" "$here/../../samples/counts.json"
[[ $(grep -o '/.*openblas.*' "/proc/$service/maps" | sort -u) == "$PWD"/app/*/libmegcore_openblas.so ]]

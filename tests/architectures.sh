#!/usr/bin/env bash
# After a build on x64 Linux: tests the kernels and the solver as older x64 processors and Arm64 would run them.
# Needs qemu-user-static, libc6-arm64-cross and libstdc++6-arm64-cross. Emulation shows correctness, not speed.
set -uo pipefail
cd "$(dirname "$0")/.." || exit

if [[ $(uname -sm) != "Linux x86_64" ]]; then
    echo "The tests of other architectures are skipped: they need x64 Linux."
    exit
fi

# The path must follow from the instructions that the runtime offers.
unset MEGCORE_SIMD

# on_x64 PATH SWITCH: the switch takes the instructions from the runtime's own vector code too.
on_x64() {
    env "$2" dotnet artifacts/bin/MegCore.Tests/release/MegCore.Tests.dll "$1" \
        MegCore.Tests.Kernels MegCore.Tests.Solvers.{Adaptive,GapProperty,LowRank,Spectrum,WarmStart}Tests
}

# QEMU misses changes to code that is mapped twice, as the runtime's is by default. The processor is a plain one.
on_arm64() {
    dotnet publish tests/MegCore.Tests -c Release -r linux-arm64 --self-contained -v quiet \
        -p:UseAppHost=true -p:OpenBlasRuntime=linux-arm64 -p:RunAnalyzers=false \
        --artifacts-path artifacts/arm64 -o artifacts/arm64/tests &&
        DOTNET_EnableWriteXorExecute=0 timeout 900 qemu-aarch64-static -cpu cortex-a72 -L /usr/aarch64-linux-gnu \
            artifacts/arm64/tests/MegCore.Tests Vector128 MegCore.Tests.Kernels \
            MegCore.Tests.Solvers.AdaptiveTests.{FindsTheNearestFeasibleMatrix,MaximisesAComplexLikelihood} \
            MegCore.Tests.Solvers.AdaptiveTests.NoiselessCompletionAtTheTrueNuclearNormIsQuick
}

on_arm64 &
arm64=$!
status=0
if grep -qw avx2 /proc/cpuinfo; then
    on_x64 Vector256 DOTNET_EnableAVX512=0 || status=1
fi
on_x64 Vector128 DOTNET_EnableAVX2=0 || status=1
on_x64 Scalar DOTNET_EnableHWIntrinsic=0 || status=1
wait $arm64 || status=1
exit $status

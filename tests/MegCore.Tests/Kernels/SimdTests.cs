using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using MegCore.Kernels;

namespace MegCore.Tests.Kernels;

public sealed class SimdTests
{
    [Test]
    public void OffersEveryPathThatTheProcessorHas()
    {
        SimdPath[] paths = Simd.SupportedPaths();

        Assert.That(paths, Does.Contain(SimdPath.Scalar));
        Assert.That(paths.Contains(SimdPath.Vector128), Is.EqualTo(Vector128.IsHardwareAccelerated));
        Assert.That(paths.Contains(SimdPath.Vector256), Is.EqualTo(Avx2.IsSupported && Fma.IsSupported));
        Assert.That(paths.Contains(SimdPath.Vector512), Is.EqualTo(Avx512F.IsSupported));
    }

    [Test]
    public void ChoosesTheWidestPathByDefault([Values(null, "")] string? setting) =>
        Assert.That(Simd.Choose(setting), Is.EqualTo(Simd.SupportedPaths().Max()));

    [TestCase("scalar", SimdPath.Scalar, 1)]
    [TestCase("vector128", SimdPath.Vector128, 2)]
    [TestCase("Vector256", SimdPath.Vector256, 4)]
    [TestCase("vector512", SimdPath.Vector512, 8)]
    public void ASettingSelectsItsWidth(string setting, SimdPath path, int lanes)
    {
        if (!Simd.SupportedPaths().Contains(path))
        {
            Assert.That(() => Simd.Choose(setting), Throws.TypeOf<PlatformNotSupportedException>());
            return;
        }

        Assert.That(Simd.Choose(setting), Is.EqualTo(path));
        Assert.That(LanesOn(path), Is.EqualTo(lanes));
    }

    [Test]
    public void AnUnknownSettingListsTheChoices([Values("avx512", "1")] string setting) =>
        Assert.That(
            () => Simd.Choose(setting),
            Throws.TypeOf<PlatformNotSupportedException>().With.Message.Match(
                $"MEGCORE_SIMD is '{setting}'.*: scalar"));

    [Test]
    public void KernelsFollowTheEnvironmentUnlessGivenAPath()
    {
        SimdPath chosen = Simd.Choose(Environment.GetEnvironmentVariable("MEGCORE_SIMD"));

        Assert.That(Simd.Path, Is.EqualTo(chosen));
        Assert.That(LanesOn(null), Is.EqualTo(LanesOn(chosen)));
    }

    [Test]
    public void RefusesAPathThatDoesNotExist() =>
        Assert.That(() => LanesOn((SimdPath)4), Throws.TypeOf<PlatformNotSupportedException>());

    private static int LanesOn(SimdPath? path)
    {
        var counter = new LaneCounter();
        Simd.Run(counter, path);
        return counter.Lanes;
    }

    private sealed class LaneCounter : IKernel
    {
        public int Lanes { get; private set; }

        public void Run<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes> => Lanes = TLanes.Count;
    }
}

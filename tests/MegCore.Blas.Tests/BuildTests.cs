using System.Runtime.InteropServices;
using MegCore.Blas.Loading;

namespace MegCore.Blas.Tests;

/// <summary>Other builds of OpenBLAS, imitated by renaming or replacing the symbols of the real one.</summary>
internal sealed unsafe class BuildTests
{
    private static nint s_configuration;
    private static int s_openMpThreads;

    [Test]
    public void AcceptsSciPysPrefix()
    {
        var build = new Build(symbol =>
            symbol.StartsWith("scipy_", StringComparison.Ordinal) ? Symbols.Find(symbol[6..]) : 0);

        Assert.That((nint)Loader.Bind(build, _ => 0).Zheev, Is.EqualTo((nint)OpenBlas.Routines.Zheev));
        Assert.That(build.Kernel, Is.EqualTo(OpenBlas.EnsureLoaded().Kernel));
    }

    [TestCase("openblas_get_config64_")]
    [TestCase("scipy_openblas_get_config64_")]
    public void RefusesWideIntegersUnderASuffix(string onlySymbol) =>
        AssertRefused(symbol => symbol == onlySymbol ? Symbols.Find("openblas_get_config") : 0, "64-bit integers");

    [Test]
    public void RefusesWideIntegersUnderPlainNames() =>
        AssertRefused(Configured("OpenBLAS 0.3.21  USE64BITINT DYNAMIC_ARCH Haswell"), "64-bit integers");

    [Test]
    public void RefusesAnotherBlas() => AssertRefused(Replacing("openblas_get_config", 0), "not OpenBLAS");

    [Test]
    public void NamesAMissingRoutine() => AssertRefused(Replacing("LAPACKE_zungqr_work", 0), "no LAPACKE_zungqr_work");

    [TestCase("cblas_dgemm", "dgemm failed the self-test")]
    [TestCase("LAPACKE_dsyevr_work", "dsyevr failed the self-test")]
    public void RefusesARoutineThatComputesNothing(string symbol, string reason) =>
        AssertRefused(Replacing(symbol, (nint)(delegate* unmanaged<int>)&DoNothing), reason);

    [TestCase("OpenBLAS 0.3.21 DYNAMIC_ARCH NO_AFFINITY Haswell MAX_THREADS=64", 64)]
    [TestCase("OpenBLAS 0.3.28 USE_OPENMP MAX_THREADS=8 Zen", 8)]
    [TestCase("OpenBLAS 0.3.21 DYNAMIC_ARCH NO_AFFINITY Haswell SINGLE_THREADED", 1)]
    public void AdmitsNoMoreCallersThanItHasBuffersFor(string configuration, int expected) =>
        Assert.That(new Build(Configured(configuration)).MaxCallers, Is.EqualTo(expected));

    [Test]
    public void AnOpenMpBuildHasOneThreadDuringACallAndTheHostsCountAfterIt()
    {
        Func<string, nint> rest = Configured("OpenBLAS 0.3.21 USE_OPENMP Haswell MAX_THREADS=64");
        var build = new Build(symbol => symbol switch
        {
            "omp_get_max_threads" => (nint)(delegate* unmanaged<int>)&GetOpenMpThreads,
            "omp_set_num_threads" => (nint)(delegate* unmanaged<int, void>)&SetOpenMpThreads,
            _ => rest(symbol),
        });
        s_openMpThreads = 6;

        using (Loader.Bind(build, _ => 0).Gate.Enter())
        {
            Assert.That(s_openMpThreads, Is.EqualTo(1));
        }

        Assert.That(s_openMpThreads, Is.EqualTo(6));
    }

    private static void AssertRefused(Func<string, nint> find, string reason) => Assert.That(
        () => Loader.Bind(new Build(find), _ => 0),
        Throws.TypeOf<UnusableLibraryException>().With.Message.Contains(reason));

    private static Func<string, nint> Replacing(string replaced, nint address) => symbol =>
        symbol == replaced ? address : symbol.StartsWith("scipy_", StringComparison.Ordinal) ? 0 : Symbols.Find(symbol);

    private static Func<string, nint> Configured(string configuration)
    {
        Marshal.FreeCoTaskMem(s_configuration);
        s_configuration = Marshal.StringToCoTaskMemUTF8(configuration);
        return Replacing("openblas_get_config", (nint)(delegate* unmanaged<nint>)&GetConfiguration);
    }

    [UnmanagedCallersOnly]
    private static nint GetConfiguration() => s_configuration;

    [UnmanagedCallersOnly]
    private static int GetOpenMpThreads() => s_openMpThreads;

    [UnmanagedCallersOnly]
    private static void SetOpenMpThreads(int threads) => s_openMpThreads = threads;

    [UnmanagedCallersOnly]
    private static int DoNothing() => 0;
}

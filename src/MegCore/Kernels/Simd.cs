using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using MegCore.Kernels;

namespace MegCore;

/// <summary>Chooses the vector width of the kernels.</summary>
public static class Simd
{
    private const string Variable = "MEGCORE_SIMD";

    // Lazy, so that a bad setting reaches the caller as it is and not inside a TypeInitializationException.
    private static readonly Lazy<SimdPath> Chosen = new(() => Choose(Environment.GetEnvironmentVariable(Variable)));

    /// <summary>
    /// The widest path that this processor supports, unless the environment variable <c>MEGCORE_SIMD</c> is
    /// <c>scalar</c>, <c>vector128</c>, <c>vector256</c> or <c>vector512</c>.
    /// </summary>
    /// <exception cref="PlatformNotSupportedException">
    /// The variable names no path that this processor supports.
    /// </exception>
    public static SimdPath Path => Chosen.Value;

    // NativeAOT fixes Vector256.IsHardwareAccelerated when it compiles, but can test for instructions at run time.
    private static SimdPath Widest =>
        Avx512F.IsSupported && Avx512DQ.IsSupported ? SimdPath.Vector512
        : Avx2.IsSupported && Fma.IsSupported ? SimdPath.Vector256
        : Vector128.IsHardwareAccelerated ? SimdPath.Vector128
        : SimdPath.Scalar;

    /// <summary>The paths that this processor supports, narrowest first.</summary>
    internal static SimdPath[] SupportedPaths() => Array.FindAll(Enum.GetValues<SimdPath>(), path => path <= Widest);

    internal static SimdPath Choose(string? setting)
    {
        if (string.IsNullOrEmpty(setting))
        {
            return Widest;
        }

        SimdPath[] supported = SupportedPaths();
        string[] names = Array.ConvertAll(supported, path => path.ToString().ToLowerInvariant());
        int index = Array.IndexOf(names, setting.ToLowerInvariant());
        return index >= 0
            ? supported[index]
            : throw new PlatformNotSupportedException(
                $"{Variable} is '{setting}'. Unset it, or use one that this processor supports: "
                + $"{string.Join(", ", names)}.");
    }

    /// <summary>Runs a kernel on <paramref name="path"/>, or on <see cref="Path"/> if that is null.</summary>
    internal static void Run<TKernel>(TKernel kernel, SimdPath? path)
        where TKernel : IKernel, allows ref struct
    {
        switch (path ?? Path)
        {
            case SimdPath.Vector512 when Widest == SimdPath.Vector512:
                kernel.Run<Lanes512>();
                break;
            case SimdPath.Vector256 when Widest >= SimdPath.Vector256:
                kernel.Run<Lanes256>();
                break;
            case SimdPath.Vector128:
                kernel.Run<Lanes128>();
                break;
            case SimdPath.Scalar:
                kernel.Run<ScalarLane>();
                break;
            default:
                throw new PlatformNotSupportedException($"This processor does not support the {path} path.");
        }
    }
}

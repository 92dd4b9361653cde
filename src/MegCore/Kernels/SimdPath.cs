namespace MegCore;

/// <summary>The vector width that the kernels run at.</summary>
public enum SimdPath
{
    /// <summary>One number at a time, on any processor.</summary>
    Scalar,

    /// <summary>Two numbers at a time, on Arm64 and on any x64 processor.</summary>
    Vector128,

    /// <summary>Four numbers at a time, on x64 processors with AVX2 and FMA.</summary>
    Vector256,

    /// <summary>Eight numbers at a time, on x64 processors with AVX-512.</summary>
    Vector512,
}

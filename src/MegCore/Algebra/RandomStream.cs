namespace MegCore.Algebra;

/// <summary>SplitMix64. Unlike <see cref="Random"/> it can be copied to replay it, and never changes.</summary>
internal struct RandomStream(ulong seed)
{
    private ulong _state = seed;

    public ulong NextBits()
    {
        ulong z = _state += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    /// <summary>A stream that is unrelated to the rest of this one.</summary>
    public RandomStream Fork() => new(NextBits());

    /// <summary>Makes every real and imaginary part uniform in [−1, 1).</summary>
    public void Fill<T>(Span<T> values)
        where T : unmanaged
    {
        foreach (ref double part in values.Reals())
        {
            part = (long)NextBits() * (1.0 / (1UL << 63));
        }
    }

    /// <summary>Makes every part standard normal, by Box and Muller's method.</summary>
    public void FillGaussian<T>(Span<T> values)
        where T : unmanaged
    {
        foreach (ref double part in values.Reals())
        {
            double radius = Math.Sqrt(-2 * Math.Log(Math.ScaleB((NextBits() >> 11) + 1, -53)));
            part = radius * Math.Cos(Math.Tau * Math.ScaleB(NextBits() >> 11, -53));
        }
    }

    /// <inheritdoc cref="Fill{T}(Span{T})"/>
    public void Fill<T>(Block<T> block)
        where T : unmanaged
    {
        for (int row = 0; row < block.Rows; row++)
        {
            Fill(block.Row(row));
        }
    }
}

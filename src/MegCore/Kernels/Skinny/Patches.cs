using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace MegCore.Kernels;

/// <summary>What the lanes of a register hold while a product is summed.</summary>
internal interface ILayout
{
    /// <summary>Neighbouring terms of one sum, as in a dot product, and not neighbouring columns of C.</summary>
    static abstract bool IsAlongSum { get; }
}

/// <summary>
/// Equal patches of C ← α·L·R + β·C, one below the other. A patch is summed in registers, a strip for each of its
/// rows: a step loads one strip of R and adds a multiple of it to each. Distances are counted in numbers.
/// </summary>
internal unsafe struct Patches
{
    public double* Left, Right, Result;
    public nint LeftStride, LeftStep, RightStep, ResultStride, ResultStep;
    public int Steps;
    public double Alpha, Beta;

    /// <summary>Where the later registers of a strip lie in R.</summary>
    public nint Second, Third;

    /// <summary>Memory to fetch into the cache meanwhile, and the bytes of it that fall to each step.</summary>
    public byte* Ahead;
    public nint AheadStep;

    /// <summary>Computes some patches, and moves down past them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    [SkipLocalsInit]
    public void Run<TLanes, TLayout, THeight, TWidth>(int count)
        where TLanes : unmanaged, ILanes<TLanes>
        where TLayout : struct, ILayout
        where THeight : struct, ICount
        where TWidth : struct, ICount
    {
        double* sums = stackalloc double[THeight.Value * TWidth.Value * TLanes.Count];
        for (; count > 0; count--)
        {
            Strip<TLanes, TWidth> x = default, row0 = default, row1 = default, row2 = default, row3 = default;
            Strip<TLanes, TWidth> row4 = default, row5 = default, row6 = default, row7 = default;

            // In bytes, so that each address is one addressing mode.
            nint stride = LeftStride * sizeof(double), thrice = 3 * stride, second = Second, third = Third;
            byte* upper = (byte*)Left, lower = upper + (4 * stride), ahead = Ahead;
            double* right = Right;
            for (int step = Steps; step > 0; step--)
            {
                x.Load(right, second, third);
                Add<TLanes, TLayout, TWidth>(true, ref row0, upper, x);
                Add<TLanes, TLayout, TWidth>(THeight.Value > 1, ref row1, upper + stride, x);
                Add<TLanes, TLayout, TWidth>(THeight.Value > 2, ref row2, upper + (2 * stride), x);
                Add<TLanes, TLayout, TWidth>(THeight.Value > 3, ref row3, upper + thrice, x);
                Add<TLanes, TLayout, TWidth>(THeight.Value > 4, ref row4, lower, x);
                Add<TLanes, TLayout, TWidth>(THeight.Value > 5, ref row5, lower + stride, x);
                Add<TLanes, TLayout, TWidth>(THeight.Value > 6, ref row6, lower + (2 * stride), x);
                Add<TLanes, TLayout, TWidth>(THeight.Value > 7, ref row7, lower + thrice, x);
                upper += LeftStep * sizeof(double);
                lower += LeftStep * sizeof(double);
                right += RightStep;
                if (Sse.IsSupported && ahead != null)
                {
                    Sse.Prefetch1(ahead);
                    Sse.Prefetch1(ahead + 64);
                    Sse.Prefetch1(ahead + 128);
                    ahead += AheadStep;
                }
            }

            // Anything more on the rows themselves, and the compiler keeps them in memory throughout.
            nint size = TWidth.Value * TLanes.Count;
            Keep(true, row0, sums);
            Keep(THeight.Value > 1, row1, sums + size);
            Keep(THeight.Value > 2, row2, sums + (2 * size));
            Keep(THeight.Value > 3, row3, sums + (3 * size));
            Keep(THeight.Value > 4, row4, sums + (4 * size));
            Keep(THeight.Value > 5, row5, sums + (5 * size));
            Keep(THeight.Value > 6, row6, sums + (6 * size));
            Keep(THeight.Value > 7, row7, sums + (7 * size));
            if (TLayout.IsAlongSum)
            {
                FinishDots<TLanes, TWidth>(sums, THeight.Value);
            }
            else
            {
                FinishRows<TLanes, TWidth>(sums, THeight.Value);
            }

            Ahead = ahead;
            Left += THeight.Value * LeftStride;
            Result += THeight.Value * ResultStride;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add<TLanes, TLayout, TWidth>(
        bool isUsed, ref Strip<TLanes, TWidth> row, byte* left, in Strip<TLanes, TWidth> x)
        where TLanes : unmanaged, ILanes<TLanes>
        where TLayout : struct, ILayout
        where TWidth : struct, ICount
    {
        if (isUsed)
        {
            row.AddScaled(TLayout.IsAlongSum ? TLanes.Load((double*)left) : *(double*)left, x);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Keep<TLanes, TWidth>(bool isUsed, in Strip<TLanes, TWidth> row, double* sums)
        where TLanes : unmanaged, ILanes<TLanes>
        where TWidth : struct, ICount
    {
        if (isUsed)
        {
            row.Store(sums);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void FinishRows<TLanes, TWidth>(double* sums, int height)
        where TLanes : unmanaged, ILanes<TLanes>
        where TWidth : struct, ICount
    {
        (nint second, nint third, nint stride, bool isAdded) = (Second, Third, ResultStride, Beta != 0);
        TLanes alpha = Alpha, beta = Beta;
        for (double* result = Result; height > 0; height--, result += stride, sums += TWidth.Value * TLanes.Count)
        {
            // Where registers overlap, both read the old numbers and write the same new ones.
            TLanes x = alpha * TLanes.Load(sums);
            TLanes y = TWidth.Value > 1 ? alpha * TLanes.Load(sums + TLanes.Count) : default;
            TLanes z = TWidth.Value > 2 ? alpha * TLanes.Load(sums + (2 * TLanes.Count)) : default;
            if (isAdded)
            {
                x = TLanes.MultiplyAdd(beta, result, x);
                y = TWidth.Value > 1 ? TLanes.MultiplyAdd(beta, result + second, y) : default;
                z = TWidth.Value > 2 ? TLanes.MultiplyAdd(beta, result + third, z) : default;
            }

            Strip<TLanes, TWidth>.Store(x, y, z, result, second, third);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly void FinishDots<TLanes, TWidth>(double* sums, int height)
        where TLanes : unmanaged, ILanes<TLanes>
        where TWidth : struct, ICount
    {
        // Each sum lands at or before the register that it came from.
        (int count, int lanes, int at) = (height * TWidth.Value, TLanes.Count, 0);
        for (; at + 4 <= count; at += 4)
        {
            double* x = sums + (at * lanes);
            TLanes.StoreSums(
                sums + at, TLanes.Load(x), TLanes.Load(x + lanes), TLanes.Load(x + (2 * lanes)),
                TLanes.Load(x + (3 * lanes)));
        }

        for (; at < count; at++)
        {
            sums[at] = TLanes.Load(sums + (at * lanes)).Sum();
        }

        (double alpha, double beta, nint step) = (Alpha, Beta, ResultStep);
        for (double* result = Result; height > 0; height--, result += ResultStride)
        {
            for (nint j = 0; j < TWidth.Value; j++)
            {
                double sum = alpha * *sums++;
                result[j * step] = beta == 0 ? sum : sum + (beta * result[j * step]);
            }
        }
    }
}

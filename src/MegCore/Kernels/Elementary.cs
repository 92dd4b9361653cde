using System.Runtime.CompilerServices;

namespace MegCore.Kernels;

/// <summary>The logarithm and the exponential of each lane, within 2 ulp with or without FMA.</summary>
/// <remarks>
/// A vector of ordinary numbers skips the care that the ends of the range need. Both ways round alike, so no result
/// depends on its neighbours.
/// </remarks>
internal static class Elementary<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    // ln 2 in two parts. The first has 40 bits, so its product with any exponent is exact.
    private const double Ln2High = 0.6931471805592082;
    private const double Ln2Low = 7.371002565167799e-13;
    private const double InverseLn2 = 1.4426950408889634;

    private const double SmallestNormal = 2.2250738585072014e-308;
    private const double TwoToThe52 = 1L << 52;
    private const double ExponentBias = 1023;
    private const long FractionMask = (1L << 52) - 1;
    private const long BitsOfOne = 0x3FF0_0000_0000_0000;
    private const long BitsOfRootHalf = 0x3FE6_A09E_667F_3BCD;

    // Adding this rounds to an integer and leaves it in the lowest bits, biased like an exponent.
    private const double Rounder = (1.5 * TwoToThe52) + ExponentBias;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Log(TLanes x) =>
        TLanes.AllLess(SmallestNormal, x) && TLanes.AllLess(x, double.PositiveInfinity)
            ? LogOfNormal(x, TwoToThe52 + ExponentBias)
            : LogOfAny(x);

    /// <summary>Saturates at <see cref="double.MaxValue"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Exp(TLanes x)
    {
        if (TLanes.AllLess(x.KeepBits(long.MaxValue), 708))
        {
            TLanes biased = TLanes.MultiplyAdd(x, InverseLn2, Rounder);
            return ExpOfRemainder(x, biased - Rounder) * biased.ShiftToExponent();
        }

        return ExpOfAny(x);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static TLanes LogOfAny(TLanes x)
    {
        TLanes log = LogOfNormal(
            TLanes.IfLess(x, SmallestNormal, x * TwoToThe52, x),
            TLanes.IfLess(x, SmallestNormal, TwoToThe52 + ExponentBias + 52, TwoToThe52 + ExponentBias));
        log = TLanes.IfLess(0, x, log, TLanes.IfLess(x, 0, double.NaN, double.NegativeInfinity));
        return TLanes.IfLess(x, double.PositiveInfinity, log, x);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static TLanes ExpOfAny(TLanes x)
    {
        // Beyond these bounds the result is already 0 or too large.
        x = TLanes.IfLess(x, -746, -746, AtMost(x, 710));
        TLanes k = TLanes.MultiplyAdd(x, InverseLn2, Rounder) - Rounder;

        // 2^k may be out of range, but 2^h and 2^(k − h) for h ≈ k/2 are not, and only the second product rounds.
        TLanes half = TLanes.MultiplyAdd(k, 0.5, Rounder);
        TLanes otherHalf = k - half + (2 * Rounder);
        return AtMost(ExpOfRemainder(x, k) * half.ShiftToExponent() * otherHalf.ShiftToExponent(), double.MaxValue);
    }

    // The bias is 2^52 plus the exponent field that stands for 2^0.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes LogOfNormal(TLanes x, TLanes bias)
    {
        // x = 2^k (1 + f) with 1 + f in [√½, √2): the offset carries into the exponent from √2 upwards.
        TLanes offset = x.AddBits(BitsOfOne - BitsOfRootHalf);
        TLanes k = offset.ShiftFromExponent().AddBits(BitConverter.DoubleToInt64Bits(TwoToThe52)) - bias;
        TLanes f = offset.KeepBits(FractionMask).AddBits(BitsOfRootHalf) - 1;

        // log(1 + f) = 2 atanh s = 2s + s z P(z) for s = f/(2 + f) and z = s². P interpolates at the Chebyshev nodes
        // of [0, (3 − 2√2)²], for a relative error of 5e-18.
        TLanes s = f / (f + 2);
        TLanes z = s * s;
        TLanes z2 = z * z;
        TLanes p = TLanes.MultiplyAdd(z2, 0.14616449685043406, Line(z, 0.18182889125261723, 0.15331721600556042));
        p = TLanes.MultiplyAdd(z2, p, Line(z, 0.28571428625975487, 0.2222221113479508));
        p = TLanes.MultiplyAdd(z2, p, Line(z, 0.666666666666667, 0.39999999999899505));

        // 2s = f − s f keeps the leading term exact, and leaves the rounding of s to the small one.
        TLanes small = TLanes.MultiplyAdd(s, (z * p) - f, k * Ln2Low);
        return TLanes.MultiplyAdd(k, Ln2High, f + small);
    }

    // exp r for x = k ln 2 + r with |r| ≤ ½ ln 2.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes ExpOfRemainder(TLanes x, TLanes k)
    {
        TLanes r = TLanes.MultiplyAdd(k, -Ln2Low, TLanes.MultiplyAdd(k, -Ln2High, x));

        // exp r = 1 + r + r² Q(r). Q interpolates at the Chebyshev nodes of that range, for an error of 2e-17.
        TLanes r2 = r * r;
        TLanes q = Line(r, 2.7620088445409746e-07, 2.510038549551032e-08);
        q = TLanes.MultiplyAdd(r2, q, Line(r, 2.4801521295954376e-05, 2.7557268459997064e-06));
        q = TLanes.MultiplyAdd(r2, q, Line(r, 0.0013888888917213717, 0.00019841269863053618));
        q = TLanes.MultiplyAdd(r2, q, Line(r, 0.04166666666662413, 0.008333333333330062));
        q = TLanes.MultiplyAdd(r2, q, Line(r, 0.5000000000000001, 0.16666666666666669));
        return TLanes.MultiplyAdd(r2, q, r) + 1;
    }

    // Taking a polynomial's terms in pairs halves its chain of dependent operations.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes Line(TLanes x, double intercept, double slope) => TLanes.MultiplyAdd(x, slope, intercept);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes AtMost(TLanes x, TLanes bound) => TLanes.IfLess(bound, x, bound, x);
}

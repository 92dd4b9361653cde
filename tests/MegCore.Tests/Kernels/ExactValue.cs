using System.Numerics;

namespace MegCore.Tests.Kernels;

/// <summary>Significand · 2^Exponent. Series are summed in integers, with 200 bits after the point.</summary>
internal readonly record struct ExactValue(BigInteger Significand, int Exponent)
{
    private const int Point = 200;
    private static readonly BigInteger One = BigInteger.One << Point;
    private static readonly BigInteger Ln2 = LogNearOne(2 * One);

    public static ExactValue Log(double x)
    {
        int exponent = Math.ILogB(x);
        return new((exponent * Ln2) + LogNearOne(InUnits(x, exponent - Point)), -Point);
    }

    public static ExactValue Exp(double x)
    {
        var doublings = BigInteger.DivRem(InUnits(x, -Point), Ln2, out BigInteger remainder);
        BigInteger sum = 0;
        BigInteger term = One;
        for (int order = 1; !term.IsZero; order++)
        {
            sum += term;
            term = ((term * remainder) >> Point) / order;
        }

        return new(sum, (int)doublings - Point);
    }

    /// <summary>The distance to a finite number, in units of the spacing of doubles at the exact value.</summary>
    public double UlpsTo(double actual)
    {
        int ulpExponent = Math.Max((int)BigInteger.Abs(Significand).GetBitLength() + Exponent - 53, -1074);
        return Math.ScaleB((double)BigInteger.Abs(InUnits(actual, Exponent) - Significand), Exponent - ulpExponent);
    }

    // x / 2^exponent.
    private static BigInteger InUnits(double x, int exponent)
    {
        int lastBit = x == 0 ? 0 : Math.ILogB(x) - 52;
        return new BigInteger(Math.ScaleB(x, -lastBit)) << (lastBit - exponent);
    }

    // log m = 2 (s + s³/3 + s⁵/5 + …) with s = (m − 1)/(m + 1), for m in [1, 2].
    private static BigInteger LogNearOne(BigInteger m)
    {
        BigInteger power = ((m - One) << Point) / (m + One);
        BigInteger square = (power * power) >> Point;
        BigInteger sum = 0;
        for (int order = 1; !power.IsZero; order += 2)
        {
            sum += power / order;
            power = (power * square) >> Point;
        }

        return 2 * sum;
    }
}

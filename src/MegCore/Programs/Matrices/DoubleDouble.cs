namespace MegCore.Programs;

/// <summary>A number held as an unevaluated sum of two doubles: about 32 digits, for sums that cancel.</summary>
internal readonly record struct DoubleDouble(double High, double Low)
{
    public double Value => High + Low;

    public static implicit operator DoubleDouble(double value) => new(value, 0);

    public static DoubleDouble operator +(DoubleDouble a, DoubleDouble b)
    {
        DoubleDouble sum = ExactSum(a.High, b.High);
        return ExactSum(sum.High, sum.Low + (a.Low + b.Low));
    }

    public static DoubleDouble operator *(DoubleDouble a, DoubleDouble b)
    {
        double product = a.High * b.High;
        return new(product, Math.FusedMultiplyAdd(a.High, b.High, -product) + ((a.High * b.Low) + (a.Low * b.High)));
    }

    // Knuth's two-sum.
    private static DoubleDouble ExactSum(double a, double b)
    {
        double sum = a + b, partOfB = sum - a;
        return new(sum, a - (sum - partOfB) + (b - partOfB));
    }
}

using MegCore.Kernels;
using static System.Double;

namespace MegCore.Tests.Kernels;

public sealed class EigenvalueMapsTests(SimdPath path) : KernelFixture
{
    // The largest number whose exponential is finite.
    private const double LogOfMaxValue = 709.782712893384;

    private static readonly (double X, ExactValue Exact)[] Logs = [.. LogInputs().Select(x => (x, ExactValue.Log(x)))];
    private static readonly (double X, ExactValue Exact)[] Exps = [.. ExpInputs().Select(x => (x, ExactValue.Exp(x)))];

    private delegate void Map(ReadOnlySpan<double> x, Span<double> destination);

    [Test]
    public void IsWithinTwoUlp([Values] bool log)
    {
        (double X, ExactValue Exact)[] cases = log ? Logs : Exps;
        double[] results = Apply(Choose(log), [.. cases.Select(known => known.X)]);

        Assert.That(results.All(IsFinite));
        (double ulps, double x) = cases.Zip(results, (known, result) => (known.Exact.UlpsTo(result), known.X)).Max();
        Assert.That(ulps, Is.LessThanOrEqualTo(2), $"at {x:R}");
    }

    [TestCase(1, 0)]
    [TestCase(0, NegativeInfinity)]
    [TestCase(NegativeZero, NegativeInfinity)]
    [TestCase(PositiveInfinity, PositiveInfinity)]
    [TestCase(-Epsilon, NaN)]
    [TestCase(-1, NaN)]
    [TestCase(NegativeInfinity, NaN)]
    [TestCase(NaN, NaN)]
    public void LogOfASpecialValue(double x, double expected) =>
        Assert.That(Apply(Choose(log: true), [.. Enumerable.Repeat(x, 9)]), Is.All.EqualTo(expected));

    [TestCase(0, 0, 1)]
    [TestCase(1e300, 1e300, 1)]
    [TestCase(-745, 0, Epsilon)]
    [TestCase(-746, 0, 0)]
    [TestCase(MinValue, MaxValue, 0)]
    [TestCase(NegativeInfinity, 0, 0)]
    [TestCase(NegativeInfinity, NegativeInfinity, 0)]
    [TestCase(0, PositiveInfinity, 0)]
    [TestCase(709.7827128933841, 0, MaxValue)]
    [TestCase(1e10, 0, MaxValue)]
    [TestCase(MaxValue, MinValue, MaxValue)]
    [TestCase(PositiveInfinity, 0, MaxValue)]
    [TestCase(0, NegativeInfinity, MaxValue)]
    [TestCase(NaN, 0, NaN)]
    [TestCase(0, NaN, NaN)]
    public void ExpOfASpecialValue(double x, double shift, double expected) =>
        Assert.That(Apply(Choose(log: false, shift), [.. Enumerable.Repeat(x, 9)]), Is.All.EqualTo(expected));

    [Test]
    public void MatchesMathAtEveryLength([Values] bool log, [Values] bool inPlace)
    {
        const double Shift = 7.3;
        for (int length = 0; length <= MaxWidth; length++)
        {
            double[] x = [.. RandomVector(new Random(length), length).Select(value => 20 * Math.Abs(value))];
            double[] expected = [.. x.Select(value => log ? Math.Log(value) : Math.Exp(value - Shift))];
            foreach (Edge edge in Enum.GetValues<Edge>())
            {
                using var memory = new GuardedMemory(edge);
                Span<double> source = memory.Copy(x);
                Span<double> destination = inPlace ? source : memory.Copy(new double[length]);
                Choose(log, Shift)(source, destination);

                // Math itself may be 1 ulp off.
                Assert.That(destination.ToArray(), Is.EqualTo(expected).Within(3).Ulps);
            }
        }
    }

    [Test]
    public void BitsDependOnNeitherPositionNorNeighbours([Values] bool log, [Values(0.5, 0, -1e9, NaN)] double other)
    {
        double[] x = [.. (log ? Logs : Exps).Select(known => known.X)];
        double[] spread = Apply(Choose(log), [.. x.SelectMany(value => new[] { other, other, value })]);

        Assert.That(Bits([.. spread.Where((_, index) => index % 3 == 2)]), Is.EqualTo(Bits(Apply(Choose(log), x))));
    }

    [Test]
    public void RejectsAWrongLengthOrAShiftedOverlap([Values] bool log, [Values(-1, 1)] int error)
    {
        double[] x = new double[10];
        Assert.That(() => Choose(log)(x, new double[10 + error]), Throws.TypeOf<ArgumentOutOfRangeException>());
        Assert.That(() => Choose(log)(x.AsSpan(1, 8), x.AsSpan(1 + error, 8)), Throws.ArgumentException);
    }

    [Test]
    public void AllocatesNothing([Values] bool log)
    {
        Map map = Choose(log);
        double[] x = [1, 2, 3, 4, 0, NaN, 1e9], destination = new double[x.Length];

        Assert.That(AllocatedBy(() => map(x, destination)), Is.Zero);
    }

    private static double[] Apply(Map map, double[] x)
    {
        double[] destination = new double[x.Length];
        map(x, destination);
        return destination;
    }

    // Every binade, the subnormal ones too, with the points where the reduction switches; then either side of 1.
    private static IEnumerable<double> LogInputs() =>
        Enumerable.Range(-1074, 2098)
            .SelectMany(power => Around(1, Math.Sqrt(2), 1.9).Select(x => Math.ScaleB(x, power)))
            .Concat(Uniform(0.5, 2))
            .Concat(Uniform(-53, 0).Select(power => 1 + Math.Pow(2, power)))
            .Concat(Uniform(-53, -1).Select(power => 1 - Math.Pow(2, power)))
            .Append(MaxValue);

    // Every point where the reduction switches, then the whole range, subnormal results, and tiny arguments.
    private static IEnumerable<double> ExpInputs() =>
        Enumerable.Range(-1076, 2100).SelectMany(power => Around((power + 0.5) * Math.Log(2)))
            .Concat(Uniform(-750, LogOfMaxValue))
            .Concat(Uniform(-746, -707))
            .Concat(Uniform(-1, 1))
            .Concat(Uniform(-70, 0).Select(power => -Math.Pow(2, power)))
            .Concat(Around(0, -708, 708))
            .Append(LogOfMaxValue);

    private static IEnumerable<double> Around(params double[] points) =>
        points.SelectMany(x => new[] { Math.BitDecrement(x), x, Math.BitIncrement(x) });

    private static IEnumerable<double> Uniform(double low, double high) =>
        RandomVector(new Random(1), 5000).Select(x => Lerp(low, high, Math.Abs(x)));

    private Map Choose(bool log, double shift = 0) => log
        ? (x, destination) => EigenvalueMaps.Log(x, destination, path)
        : (x, destination) => EigenvalueMaps.Exp(x, shift, destination, path);
}

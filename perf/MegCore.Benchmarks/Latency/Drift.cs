namespace MegCore.Benchmarks.Latency;

/// <summary>
/// The observations of a vector that turns slowly from u towards v, under noise of which a part is renewed each time,
/// as in a sliding window. Moving on allocates nothing.
/// </summary>
internal sealed class Drift
{
    private const double Turn = 1e-3, Renewed = 0.01;

    private readonly Random _random = new(1);
    private readonly double[] _atU, _atV, _between, _noise, _observations;
    private readonly Func<double, double, double> _disturb;
    private double _angle;

    /// <param name="measure">The exact observations of c·u + s·v, which are quadratic in c and s.</param>
    /// <param name="disturb">Joins an exact observation and a noise of variance 1.</param>
    public Drift(Func<double, double, double[]> measure, Func<double, double, double> disturb)
    {
        (_atU, _atV, _between) = (measure(1, 0), measure(0, 1), measure(Math.Sqrt(0.5), Math.Sqrt(0.5)));
        _disturb = disturb;
        (_noise, _observations) = (Noise(_random, _atU.Length), new double[_atU.Length]);
    }

    public static double[] Noise(Random random, int count) => [.. Enumerable.Range(0, count).Select(_ => Draw(random))];

    public ReadOnlySpan<double> Next()
    {
        (double s, double c) = Math.SinCos(_angle += Turn);
        for (int i = 0; i < _observations.Length; i++)
        {
            double cross = (2 * _between[i]) - _atU[i] - _atV[i];
            _noise[i] = (Math.Sqrt(1 - Renewed) * _noise[i]) + (Math.Sqrt(Renewed) * Draw(_random));
            _observations[i] = _disturb((c * c * _atU[i]) + (s * s * _atV[i]) + (c * s * cross), _noise[i]);
        }

        return _observations;
    }

    // Uniform, with a variance of 1.
    private static double Draw(Random random) => Math.Sqrt(12) * (random.NextDouble() - 0.5);
}

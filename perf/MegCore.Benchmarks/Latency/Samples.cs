namespace MegCore.Benchmarks.Latency;

/// <summary>Times in seconds, in room that is set aside beforehand. Those that do not fit are left out.</summary>
internal sealed class Samples(int capacity)
{
    private readonly float[] _seconds = new float[capacity];
    private int _count;

    public void Add(double seconds)
    {
        if (_count < _seconds.Length)
        {
            _seconds[_count++] = (float)seconds;
        }
    }

    /// <summary>p50, p99 and p99.9, in microseconds.</summary>
    public double[] Percentiles()
    {
        Array.Sort(_seconds, 0, _count);
        return [.. ((double[])[0.5, 0.99, 0.999]).Select(p => 1e6 * _seconds[(int)Math.Ceiling(p * _count) - 1])];
    }
}

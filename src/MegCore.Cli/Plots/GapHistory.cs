using System.Diagnostics;

namespace MegCore.Cli.Plots;

/// <summary>Records the gap estimates of solves of any length, at even intervals and in fixed memory.</summary>
internal sealed class GapHistory(Stopwatch clock)
{
    private const int Capacity = 1024;

    private readonly List<(double Seconds, double Gap)> _points = new(Capacity);
    private long _stepsPerPoint = 1;
    private long _steps;

    public IReadOnlyList<(double Seconds, double Gap)> Points => _points;

    /// <summary>When the latest listener was made. Earlier points belong to solves that prepared for it.</summary>
    public double LatestStart { get; private set; }

    /// <summary>A listener that records each report and passes it on.</summary>
    public IProgress<StepReport> Before(IProgress<StepReport>? next)
    {
        LatestStart = clock.Elapsed.TotalSeconds;
        return new Listener(this, next);
    }

    private void Record(double gap)
    {
        // Most stochastic steps have no estimate.
        if (double.IsNaN(gap) || _steps++ % _stepsPerPoint != 0)
        {
            return;
        }

        _points.Add((clock.Elapsed.TotalSeconds, gap));
        if (_points.Count == Capacity)
        {
            for (int i = 0; i < Capacity / 2; i++)
            {
                _points[i] = _points[2 * i];
            }

            _points.RemoveRange(Capacity / 2, Capacity / 2);
            _stepsPerPoint *= 2;
        }
    }

    private sealed class Listener(GapHistory history, IProgress<StepReport>? next) : IProgress<StepReport>
    {
        public void Report(StepReport value)
        {
            history.Record(value.GapEstimate);
            next?.Report(value);
        }
    }
}

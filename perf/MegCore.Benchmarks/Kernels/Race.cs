using System.Diagnostics;

namespace MegCore.Benchmarks.Kernels;

/// <summary>One way to do some work.</summary>
/// <param name="Name">The heading of its column.</param>
/// <param name="Time">Does the work once, and returns the seconds that it took.</param>
internal sealed record Contender(string Name, Func<double> Time)
{
    public static Contender Of(string name, Action work) => new(name, () =>
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency;
    });

    /// <summary>A kernel on each path that this processor has, narrowest first.</summary>
    public static Contender[] OnEachPath(Action<SimdPath> kernel) =>
        Array.ConvertAll(Simd.SupportedPaths(), path => Of(path.ToString(), () => kernel(path)));
}

/// <summary>Contenders that write the same answer to the same place, and the answer that a plain loop gives.</summary>
internal sealed record Race(string Name, Memory<double> Answer, double[] Expected, Contender[] Ours, Contender[] Rivals)
{
    private const int RunsPerTurn = 4, FewestTurns = 3;
    private const double Tolerance = 1e-12;

    private static readonly TimeSpan Duration = TimeSpan.FromSeconds(0.8);

    /// <summary>
    /// The best seconds of each contender. They take many short turns, so that other work on the machine spoils some
    /// runs of each and not all runs of one.
    /// </summary>
    public static double[] Time(params Contender[] contenders)
    {
        double[] best = Array.ConvertAll(contenders, _ => double.PositiveInfinity);
        var clock = Stopwatch.StartNew();
        for (int turn = 0; turn < FewestTurns || clock.Elapsed < Duration; turn++)
        {
            for (int run = 0; run < RunsPerTurn * contenders.Length; run++)
            {
                int index = run / RunsPerTurn;
                best[index] = Math.Min(best[index], contenders[index].Time());
            }
        }

        return best;
    }

    /// <summary>Checks the contenders and times them, ours first.</summary>
    public double[] Run()
    {
        Contender[] contenders = [.. Ours, .. Rivals];
        Array.ForEach(contenders, Check);
        return Time(contenders);
    }

    private void Check(Contender contender)
    {
        Answer.Span.Fill(double.NaN);
        contender.Time();
        for (int i = 0; i < Expected.Length; i++)
        {
            if (!(Math.Abs(Answer.Span[i] - Expected[i]) <= Tolerance * Math.Abs(Expected[i])))
            {
                throw new InvalidOperationException(
                    $"{Name}: element {i} of {contender.Name} is {Answer.Span[i]}, not {Expected[i]}.");
            }
        }
    }
}

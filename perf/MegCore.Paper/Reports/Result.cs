using MegCore.Paper.Experiments;

namespace MegCore.Paper.Reports;

/// <summary>A row and its finished runs.</summary>
internal sealed record Result(Row Row, Outcome[] Runs)
{
    /// <summary>The runs that include Algorithm 1.</summary>
    public Outcome[] Compared => [.. Runs.Where(run => run.Exact is not null)];

    /// <summary>The steps that f takes to fall below a hundredth of its first value, if it does.</summary>
    public static int? StepsToConverge(double[] values) =>
        Array.FindIndex(values, value => value < values[0] / 100) is >= 0 and int steps ? steps : null;

    /// <summary>The mean and the sample standard deviation.</summary>
    public string Spread(Func<Outcome, double> measure, string format)
    {
        double mean = Runs.Average(measure);
        double deviation = Math.Sqrt(Runs.Sum(run => Math.Pow(measure(run) - mean, 2)) / (Runs.Length - 1));
        return mean.ToString(format, null) + (Runs.Length > 1 ? $" ± {deviation.ToString(format, null)}" : "");
    }
}

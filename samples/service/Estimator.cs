using System.Numerics;
using MegCore;
using MegCore.Problems;

namespace Service;

/// <summary>The counts by setting and outcome, as in <c>{"XZY": {"010": 17}}</c>. Those left out are 0.</summary>
internal sealed record Experiment(Dictionary<string, Dictionary<string, double>?>? Counts);

internal sealed record State(string Status, double Objective, double Gap, int Steps, double Purity, double[] Weights);

/// <summary>A solver with its objective. Each estimate starts from the one before.</summary>
internal sealed class Estimator : IDisposable
{
    private static readonly string[] Settings = Words("XYZ"), Outcomes = Words("01");
    private static readonly StoppingRule Rule = new() { Tolerance = 1e-6, TimeLimit = TimeSpan.FromSeconds(2) };

    private readonly double[] _counts = [.. Enumerable.Repeat(1.0, Settings.Length * Outcomes.Length)];
    private readonly TomographyObjective _objective;
    private readonly Solver<Complex> _solver;

    public Estimator()
    {
        _objective = new TomographyObjective(Settings, _counts);
        _solver = new Solver<Complex>(_objective, TomographyObjective.UnitTrace);

        // The runtime compiles the solver now, and not during the first request.
        _solver.Solve();
    }

    /// <exception cref="ArgumentException">The counts are refused. The estimator can go on.</exception>
    public State Estimate(Experiment experiment, CancellationToken cancellation)
    {
        Array.Clear(_counts);
        foreach ((string setting, Dictionary<string, double>? outcomes) in experiment.Counts ?? [])
        {
            foreach ((string outcome, double count) in outcomes ?? [])
            {
                _counts[(Find(setting, Settings) * Outcomes.Length) + Find(outcome, Outcomes)] = count;
            }
        }

        _objective.ReplaceObservations(_counts);
        SolveResult result = _solver.Solve(Rule, cancellation: cancellation);

        // The solution is a view that the next request changes, so the answer holds copies.
        double purity = new DensityMatrix(_solver.Solution).Purity;
        double[] weights = _solver.Solution.Weights.ToArray();
        return new($"{result.Status}", result.Objective, result.Gap, result.Iterations, purity, weights);
    }

    public void Dispose() => _solver.Dispose();

    private static string[] Words(string letters) =>
        [.. from a in letters from b in letters from c in letters select $"{a}{b}{c}"];

    private static int Find(string word, string[] words) => Array.IndexOf(words, word) is >= 0 and int index
        ? index
        : throw new ArgumentException($"\"{word}\" is not one of {words[0]} to {words[^1]}.");
}

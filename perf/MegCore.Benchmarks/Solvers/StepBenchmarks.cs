using System.Diagnostics.CodeAnalysis;
using BenchmarkDotNet.Attributes;

namespace MegCore.Benchmarks.Solvers;

/// <summary>One step at rank 5. The observations change every few steps, so the solver never comes to rest.</summary>
[SuppressMessage("Design", "CA1001", Justification = "BenchmarkDotNet calls CleanUp, and needs an unsealed class.")]
public class StepBenchmarks
{
    private const int Rank = 5, StepsPerChange = 10;

    private readonly Random _random = new(1);
    private MeasuredObjective<double> _objective = null!;
    private Solver<double> _solver = null!;
    private double[][] _observations = [];
    private int _steps;

    public enum Kind
    {
        /// <summary>n = 64, with 6400 measurements.</summary>
        Sensing,

        /// <summary>1000×2000, with 100,000 entries.</summary>
        Completion,
    }

    [ParamsAllValues]
    public Kind Problem { get; set; }

    [Params(Method.Adaptive, Method.LowRank, Method.Stochastic)]
    public Method Algorithm { get; set; }

    [GlobalSetup]
    public void SetUp()
    {
        int order = Problem == Kind.Sensing ? 64 : 3000;
        double[] factor = Noise(order * Rank);
        (_objective, double[] clean) = Problem == Kind.Sensing ? Sensing(order, factor) : Completion(order, factor);
        _observations = [Perturb(clean), Perturb(clean)];
        _solver = new Solver<double>(
            _objective,
            TraceConstraint.EqualTo(0.5 * factor.Sum(x => x * x)),
            new() { Method = Algorithm, Rank = Rank, MaxRank = Rank });
    }

    [GlobalCleanup]
    public void CleanUp() => _solver.Dispose();

    [Benchmark]
    public double Step()
    {
        if (_steps++ % StepsPerChange == 0)
        {
            _objective.ReplaceObservations(_observations[_steps / StepsPerChange % 2]);
        }

        return _solver.Step().Objective;
    }

    private static double Entry(double[] factor, int row, int column) =>
        Enumerable.Range(0, Rank).Sum(k => factor[(row * Rank) + k] * factor[(column * Rank) + k]);

    private (MeasuredObjective<double>, double[]) Sensing(int n, double[] factor)
    {
        int count = 20 * n * Rank;
        double[] a = Noise(count * n), b = Noise(count * n);
        double Project(double[] rows, int i, int k) =>
            Enumerable.Range(0, n).Sum(j => rows[(i * n) + j] * factor[(j * Rank) + k]);
        double[] y = [.. Enumerable.Range(0, count).Select(
            i => Enumerable.Range(0, Rank).Sum(k => Project(a, i, k) * Project(b, i, k)))];
        return (new SensingObjective(n, a, b, y), y);
    }

    private (MeasuredObjective<double>, double[]) Completion(int n, double[] factor)
    {
        int height = n / 3;
        int[] rows = _random.GetItems<int>([.. Enumerable.Range(0, height)], 100_000);
        int[] columns = _random.GetItems<int>([.. Enumerable.Range(0, n - height)], rows.Length);
        double[] y = [.. rows.Zip(columns, (row, column) => Entry(factor, row, height + column))];
        return (new CompletionObjective(height, n - height, rows, columns, y), y);
    }

    private double[] Perturb(double[] values) =>
        [.. values.Zip(Noise(values.Length), (x, noise) => x * (1 + (0.1 * noise)))];

    private double[] Noise(int count) => [.. Enumerable.Range(0, count).Select(_ => (2 * _random.NextDouble()) - 1)];
}

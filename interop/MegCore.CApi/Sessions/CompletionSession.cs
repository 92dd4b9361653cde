using MegCore.CApi.Abi;
using MegCore.Problems;

namespace MegCore.CApi.Sessions;

/// <summary>megcore_completion.</summary>
internal unsafe struct Completion : IProblem
{
    public ulong Size;
    public long Height, Width, Count;
    public int* Rows, Columns;
    public double* Values;
    public double NuclearNorm, Delta;
    public int Loss, Center;

    public readonly Session SetUp(SolverOptions options)
    {
        int count = Caller.Positive(Count, "count");
        var problem = new CompletionProblem(
            Caller.Positive(Height, "height"),
            Caller.Positive(Width, "width"),
            Caller.Array(Rows, "rows", count),
            Caller.Array(Columns, "columns", count),
            Caller.Array(Values, "values", count),
            Center switch
            {
                0 or 1 => Centering.Biases,
                2 => Centering.Mean,
                3 => Centering.None,
                _ => throw new ArgumentException($"'center' is {Center}, which is no MEGCORE_CENTER."),
            },
            (Loss)Loss switch
            {
                Abi.Loss.Default or Abi.Loss.Squared => CompletionLoss.Squared,
                Abi.Loss.Huber => CompletionLoss.Huber,
                Abi.Loss.Logistic => CompletionLoss.Logistic,
                _ => throw new ArgumentException("Completion takes the squared, Huber or logistic loss."),
            },
            Caller.IfGiven(Delta));
        return new CompletionSession(problem, Caller.IfGiven(NuclearNorm), options);
    }
}

internal sealed class CompletionSession : TraceSession<double>
{
    private readonly CompletionProblem _problem;
    private readonly SolverOptions _options;

    public CompletionSession(CompletionProblem problem, double? radius, SolverOptions options)
        : base(options)
    {
        (_problem, _options) = (problem, options);
        if (radius is { } given)
        {
            Open(given);
        }
    }

    protected override int Order => _problem.Order;

    public override bool TryUpdate(ReadOnlySpan<char> name, ReadOnlySpan<double> values)
    {
        switch (name)
        {
            case "values":
                _problem.ReplaceValues(values);
                return true;
            case "nuclear_norm":
                Open(Single(values));
                return true;
            default:
                return false;
        }
    }

    public override bool TryRead(ReadOnlySpan<char> name, Readout output) => base.TryRead(name, output) || name switch
    {
        "mean" => output.Number(_problem.Baseline.Mean),
        "row_biases" => output.List(_problem.Baseline.RowBiases),
        "column_biases" => output.List(_problem.Baseline.ColumnBiases),
        "nuclear_norm" => output.Number(((CompletionPlan)Plan!).Radius),
        "cut_short" => output.Flag(Plan!.WasCutShort),
        "delta" => _problem.Threshold is { } delta && output.Number(delta),
        _ => output.Factors(name, _problem.ModelOf(Solution).LowRank),
    };

    public void Predict(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, Span<double> predictions)
    {
        RequireIndices(rows, _problem.Baseline.RowBiases.Length, nameof(rows));
        RequireIndices(columns, _problem.Baseline.ColumnBiases.Length, nameof(columns));
        FactoredMatrix<double> x = Solution;
        for (int k = 0; k < predictions.Length; k++)
        {
            predictions[k] = _problem.Predict(x, rows[k] < 0 ? null : rows[k], columns[k] < 0 ? null : columns[k]);
        }
    }

    protected override Plan<double> Prepare(SolveRequest request) => _problem.Plan(nuclearNorm: null, request);

    private static void RequireIndices(ReadOnlySpan<int> indices, int count, string name)
    {
        if (indices.IndexOfAnyExceptInRange(-1, count - 1) is >= 0 and int k)
        {
            throw new ArgumentException($"Element {k} of '{name}' is {indices[k]}, outside -1 to {count - 1}.");
        }
    }

    private void Open(double radius)
    {
        Require.PositiveAndFinite(radius, "nuclear_norm");
        Open(_problem.Plan(radius, new(rule: default, _options, progress: null, CancellationToken.None)));
    }
}

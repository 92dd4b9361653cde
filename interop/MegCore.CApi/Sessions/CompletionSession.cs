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
    public long Scale, IsTable;

    public static ulong? FirstSize => 80;

    public readonly Session SetUp(SolverOptions options)
    {
        int count = Caller.Positive(Count, "count");
        var problem = new CompletionProblem(
            Caller.Positive(Height, "height"),
            Caller.Positive(Width, "width"),
            Caller.Array(Rows, "rows", count),
            Caller.Array(Columns, "columns", count),
            Values is null && (Loss)Loss == Abi.Loss.Implicit ? [] : Caller.Array(Values, "values", count),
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
                Abi.Loss.Implicit => CompletionLoss.Implicit,
                _ => throw new ArgumentException("Completion takes the squared, Huber, logistic or implicit loss."),
            },
            Caller.IfGiven(Delta))
        {
            Scaling = Caller.Choice<Scaling>(Scale, "scale"),
            IsTable = IsTable != 0,
        };
        return new CompletionSession(problem, Caller.IfGiven(NuclearNorm), options);
    }
}

internal sealed class CompletionSession : TraceSession<double>
{
    private readonly CompletionPlanner _planner;
    private readonly SolverOptions _options;
    private (ServedModel Model, long Revision)? _served;

    public CompletionSession(CompletionProblem problem, double? radius, SolverOptions options)
        : base(options)
    {
        (_planner, _options) = (new(problem, radius), options);
        if (radius is not null)
        {
            OpenNow();
        }
    }

    public override IEnumerable<string> Notes => _planner.Notes.Concat((Plan as CompletionPlan)?.Notes ?? []);

    public override ServedModel Served
    {
        get
        {
            if (_served?.Revision != Revision)
            {
                FactoredMatrix<double> x = Solution;
                CompletionFit? fit = LastResult is { } result ? new(Opened, x, result, _planner.Notes) : null;
                _served = (new(fit?.Model ?? Opened.Problem.ModelOf(x), fit), Revision);
            }

            return _served.Value.Model;
        }
    }

    protected override int Order => _planner.Order;

    /// <summary>Its problem is the one that X is for, which lacks any entries that were added since.</summary>
    private CompletionPlan Opened => (CompletionPlan)Plan!;

    public void Add(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
    {
        _planner.Add(rows, columns, values);
        MustPrepare |= !rows.IsEmpty;
    }

    public override bool TryUpdate(ReadOnlySpan<char> name, ReadOnlySpan<double> values)
    {
        switch (name)
        {
            case "values":
                _planner.Problem.ReplaceValues(values);
                break;
            case "nuclear_norm" when values.IsEmpty:
                (_planner.Radius, MustPrepare) = (null, true);
                break;
            case "nuclear_norm":
                Require.PositiveAndFinite(Single(values), "nuclear_norm");
                _planner.Radius = values[0];
                OpenNow();
                break;
            default:
                return false;
        }

        LastResult = null;
        return true;
    }

    public override bool TryRead(ReadOnlySpan<char> name, Readout output) => base.TryRead(name, output) || name switch
    {
        "nuclear_norm" => output.Number(Opened.Radius),
        "cut_short" => output.Flag(Opened.WasCutShort),
        "delta" => Opened.Problem.Threshold is { } delta && output.Number(delta),
        "shrinkage" => output.Number(Served.Model.Rule!.Value.Shrinkage),
        "median_count" => output.Number(Served.Model.Rule!.Value.MedianCount),
        "loadings" => Served.Model.Rule!.Value.Loadings is { } loadings
            ? output.Matrix(loadings.Right, loadings.ColumnCount, loadings.Rank)
            : output.Matrix<double>([], 0, 0),
        _ => output.Units(name, Opened.Problem.Scales) || output.Baseline(name, Opened.Problem.Baseline)
            || Served.TryRead(name, output),
    };

    public override void Predict(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, Span<double> predictions)
    {
        CompletionProblem problem = Plan is null ? _planner.Problem : Opened.Problem;
        ServedModel.RequireIndices(rows, problem.RowCount, nameof(rows));
        ServedModel.RequireIndices(columns, problem.ColumnCount, nameof(columns));
        FactoredMatrix<double> x = Solution;
        for (int k = 0; k < predictions.Length; k++)
        {
            (int? row, int? column) = (rows[k] < 0 ? null : rows[k], columns[k] < 0 ? null : columns[k]);
            predictions[k] =
                problem.NeedsModelFor(row) ? Served.Model.Predict(row, column) : problem.Predict(x, row, column);
        }
    }

    protected override Plan<double> Prepare(SolveRequest request) =>
        _planner.Plan(request, HasPoint ? Opened : null, HasPoint ? Solution : default);

    private void OpenNow() => Open(Prepare(new(rule: default, _options, progress: null, CancellationToken.None)));
}

namespace MegCore.Problems;

/// <summary>Plans each solve of a completion that gains entries between them. Those wait until the next plan.</summary>
internal sealed class CompletionPlanner
{
    private readonly List<int> _rows = [], _columns = [];
    private readonly List<double> _values = [];
    private CompletionProblem _problem;
    private int _rowCount, _columnCount;
    private double? _given;

    // The last search that ran to its end, and the size that it was for.
    private (CompletionChoices Choices, string[] Notes, double Cells, double Count)? _search;

    public CompletionPlanner(CompletionProblem problem, double? radius)
    {
        (_problem, Notes) = problem.Pose(radius);
        (_rowCount, _columnCount, Radius) = (problem.RowCount, problem.ColumnCount, radius);
    }

    /// <summary>What was guessed about the data.</summary>
    public string[] Notes { get; }

    /// <summary>That of X, with the entries that wait.</summary>
    public int Order => _rowCount + _columnCount;

    /// <summary>The bound that the user gave. Setting it to null has the next plan choose one afresh.</summary>
    public double? Radius
    {
        get => _given;
        set
        {
            Require.PositiveAndFinite(value ?? 1, "nuclearNorm");
            (_given, _search) = (value, null);
        }
    }

    /// <summary>The problem with every entry so far.</summary>
    public CompletionProblem Problem
    {
        get
        {
            if (_values.Count > 0)
            {
                _problem = _problem.With(new(_rowCount, _columnCount, [.. _rows], [.. _columns], [.. _values]));
                _rows.Clear();
                _columns.Clear();
                _values.Clear();
            }

            return _problem;
        }
    }

    /// <summary>Entries that are refused leave no trace.</summary>
    public void Add(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
    {
        (int height, int width) = (Reach(rows, _rowCount), Reach(columns, _columnCount));
        CompletionObjective.Validate(height, width, rows, columns);
        Family.RequireValues(_problem.Loss, values, rows.Length);
        (_rowCount, _columnCount) = (height, width);
        _rows.AddRange(rows);
        _columns.AddRange(columns);
        _values.AddRange(values);
        _values.AddRange(Enumerable.Repeat(1.0, rows.Length - values.Length));
    }

    /// <param name="request">The limits of a search.</param>
    /// <param name="last">The plan that the solver is open on, if it has an X.</param>
    /// <param name="x">That X.</param>
    public CompletionPlan Plan(SolveRequest request, CompletionPlan? last, FactoredMatrix<double> x)
    {
        CompletionProblem problem = Problem;
        (double cells, double count) = ((double)_rowCount * _columnCount, problem.Count);
        if (_given is null && _search is null)
        {
            CompletionPlan chosen = problem.Plan(nuclearNorm: null, request);
            bool isCancelled = request.Cancellation.IsCancellationRequested;
            _search = isCancelled ? null : (chosen.Choices, chosen.Notes, cells, count);
            return chosen;
        }

        // The nuclear norm of a matrix grows as the root of its cells, unless the new ones are mostly unknown.
        double radius = _search is var (choices, _, cellsThen, countThen)
            ? choices.Radius * Math.Sqrt(Math.Min(cells / cellsThen, count / countThen))
            : _given!.Value;
        return new(problem, radius, request.Options?.Threads ?? 1)
        {
            Start = last is null ? null : Widen(x, last.Problem.RowCount),
            WasCutShort = _search?.Choices.WasCutShort ?? false,
            Path = _search?.Choices.Path,
            Notes = _search?.Notes ?? [],
        };
    }

    private static int Reach(ReadOnlySpan<int> indices, int count)
    {
        foreach (int index in indices)
        {
            count = Math.Max(count, int.CreateSaturating(index + 1L));
        }

        return count;
    }

    /// <summary>X with zeros for the rows and columns that it lacks.</summary>
    private StoredMatrix<double> Widen(FactoredMatrix<double> x, int height)
    {
        double[] vectors = new double[Order * x.Rank];
        var wide = new Block<double>(vectors, Order, x.Rank);
        x.Vectors.SliceRows(0, height).CopyTo(wide.SliceRows(0, height));
        x.Vectors.SliceRows(height, x.Order - height).CopyTo(wide.SliceRows(_rowCount, x.Order - height));
        return new(Order, vectors, x.Weights.ToArray());
    }
}

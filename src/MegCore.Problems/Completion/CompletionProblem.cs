using MegCore.Memory;

namespace MegCore.Problems;

/// <summary>
/// Fills in a matrix from some of its entries, as a baseline plus a matrix Z of bounded nuclear norm.
/// </summary>
public sealed partial class CompletionProblem
{
    private readonly Family _family;
    private readonly double? _givenThreshold;
    private readonly Lock _creation = new();

    // The entries as they were given, and as the loss takes them. Least squares on unscaled values has one array.
    private Entries _given, _observations;

    // The choice of the radius has an objective of its own, so this one waits until it is wanted.
    private CompletionObjective? _objective;
    private double[] _centredValues = [];
    private GapRegression? _regression;

    /// <summary>Centres the observed entries. The arguments are copied.</summary>
    /// <param name="rowCount">The height of the matrix.</param>
    /// <param name="columnCount">The width of the matrix.</param>
    /// <param name="rows">The row of each entry, from 0.</param>
    /// <param name="columns">The column of each entry, from 0.</param>
    /// <param name="values">
    /// The value of each entry. The logistic loss takes 0 and 1, or −1 and 1. The implicit loss takes counts, or an
    /// empty span for a count of 1 each.
    /// </param>
    /// <param name="centering">What the baseline holds. The implicit loss has none.</param>
    /// <param name="loss">How the fit is compared with the values.</param>
    /// <param name="threshold">δ, for Huber's loss. By default it is 1.345 robust deviations of the values.</param>
    public CompletionProblem(
        int rowCount,
        int columnCount,
        ReadOnlySpan<int> rows,
        ReadOnlySpan<int> columns,
        ReadOnlySpan<double> values,
        Centering centering = Centering.Biases,
        CompletionLoss loss = CompletionLoss.Squared,
        double? threshold = null)
        : this(
            new(rowCount, columnCount, [.. rows], [.. columns], values.IsEmpty && loss == CompletionLoss.Implicit
                ? [.. Enumerable.Repeat(1.0, rows.Length)]
                : [.. values]),
            centering,
            loss,
            threshold)
    {
    }

    /// <summary>
    /// Shares the arrays, which it never changes. If the entries have peers, the objective is this one's term alone.
    /// </summary>
    internal CompletionProblem(Entries entries, Centering centering, CompletionLoss loss, double? threshold)
        : this(entries, centering, loss, threshold, scales: null, regressesGaps: false)
    {
    }

    private CompletionProblem(
        Entries entries, Centering centering, CompletionLoss loss, double? threshold, ColumnScales? scales,
        bool regressesGaps)
    {
        ArgumentOutOfRangeException.ThrowIfZero(entries.Peers.Sum(entries.Count), "values");
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)centering, (uint)Centering.Biases, nameof(centering));
        Require.Finite(entries.Values, "values");
        CompletionObjective.Validate(entries.RowCount, entries.ColumnCount, entries.Rows, entries.Columns);
        Require.Length(entries.Count, entries.Rows.Length, "values");
        Centering = loss == CompletionLoss.Implicit ? Centering.None : centering;
        (Scales, RegressesGaps, _givenThreshold) = (scales, regressesGaps, threshold);
        (_given, entries) = (entries, Standardized(entries));
        _family = new(loss, threshold, entries.Values, entries.Peers);
        _observations = entries with { Values = _family.Observe(entries) };
        _family.Validate(_observations.Values);
        Baseline = Center(_observations);
    }

    /// <summary>
    /// Whether <see cref="Solve"/> centres and scales each column, in place of the usual baseline. By default it does
    /// so where no bound and no δ is given, and the columns' spreads differ widely. Ratings are left alone.
    /// </summary>
    public Scaling? Scaling { get; init; }

    /// <summary>The fit to the centred values, as a function of X = [[P, Z], [Zᵀ, Q]].</summary>
    public CompletionObjective Objective => BuildObjective(threads: 1);

    /// <summary>What was subtracted from the values or, under the logistic loss, added to the logit.</summary>
    public Baseline Baseline { get; private set; }

    /// <summary>The model with Z = 0, against which to judge a fit.</summary>
    public CompletionModel BaselineAlone => ModelOf(new(new([], Order, 0), []));

    /// <summary>What the baseline holds.</summary>
    public Centering Centering { get; }

    /// <summary>How the fit is compared with the values.</summary>
    public CompletionLoss Loss => _family.Kind;

    /// <summary>δ, given or chosen, if the loss is Huber's.</summary>
    public double? Threshold => _family.Threshold;

    /// <summary>Whether the entries came as a table with gaps, which are then all that is wanted of the fit.</summary>
    internal bool IsTable { get; init; }

    /// <summary>The units that the objective is in, if they are not the caller's.</summary>
    internal ColumnScales? Scales { get; }

    /// <summary>Whether a model's gaps are filled by <see cref="GapRegression"/>.</summary>
    internal bool RegressesGaps { get; }

    internal int RowCount => _given.RowCount;

    internal int ColumnCount => _given.ColumnCount;

    internal int Order => RowCount + ColumnCount;

    internal int Count => _given.Count;

    /// <summary>A table whose gaps are to be filled. The cells go row after row, with NaN for a gap.</summary>
    /// <param name="rowCount">Its height.</param>
    /// <param name="columnCount">Its width.</param>
    /// <param name="cells">They are copied.</param>
    /// <param name="scaling">See <see cref="Scaling"/>.</param>
    public static CompletionProblem FromTable(
        int rowCount, int columnCount, ReadOnlySpan<double> cells, Scaling? scaling = null)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(cells.Length, (long)rowCount * columnCount, nameof(cells));
        double[] all = [.. cells];
        int[] places = [.. Enumerable.Range(0, all.Length).Where(place => !double.IsNaN(all[place]))];
        var entries = new Entries(
            rowCount,
            columnCount,
            Array.ConvertAll(places, place => place / columnCount),
            Array.ConvertAll(places, place => place % columnCount),
            Array.ConvertAll(places, place => all[place]));
        return new(entries, Centering.Biases, CompletionLoss.Squared, null) { Scaling = scaling, IsTable = true };
    }

    /// <summary>The constraint under which the nuclear norm of Z is at most <paramref name="bound"/>.</summary>
    public static TraceConstraint NuclearNormAtMost(double bound) => TraceConstraint.EqualTo(2 * bound);

    /// <summary>
    /// Copies new values for the same entries, and fits the baseline again. δ stays. A solver keeps its X, so its next
    /// solve starts warm. If the values are refused, the old ones stay.
    /// </summary>
    public void ReplaceValues(ReadOnlySpan<double> values)
    {
        Require.Length(values.Length, _observations.Count, nameof(values));
        Require.Finite(values);
        Entries given = _given with { Values = [.. values] }, observations = Standardized(given);
        observations = observations with { Values = _family.Observe(observations) };
        (Baseline, _given, _observations) = (Center(observations), given, observations);
    }

    /// <summary>Fits all the entries and proves the result.</summary>
    /// <param name="nuclearNorm">The bound on the nuclear norm of Z. By default it is chosen by validation.</param>
    /// <param name="rule">When to stop. Its time limit covers that choice too.</param>
    /// <param name="options">The solver's. Its seed also decides the validation split.</param>
    /// <param name="progress">Is called after each step of each solve.</param>
    /// <param name="cancellation">Ends the work with the best answer so far.</param>
    public CompletionFit Solve(
        double? nuclearNorm = null,
        StoppingRule rule = default,
        SolverOptions? options = null,
        IProgress<StepReport>? progress = null,
        CancellationToken cancellation = default)
    {
        using var solver = new CompletionSolver(this, nuclearNorm, options);
        return solver.Solve(rule, progress, cancellation);
    }

    /// <summary>Judges recommendations that leave out this problem's entries.</summary>
    internal Ranking RankingOf(Ranking.Query[] wanted) => new(_observations, wanted);

    /// <summary>The one <see cref="Objective"/>. The first call builds it, on at most so many threads.</summary>
    internal CompletionObjective BuildObjective(int threads)
    {
        lock (_creation)
        {
            Entries centred = _observations with { Values = _centredValues };
            _objective ??= centred.CreateObjective(Loss, Threshold ?? 1, threads);
            _centredValues = [];
            return _objective;
        }
    }

    /// <summary>The completed matrix that a solver's X stands for.</summary>
    public CompletionModel ModelOf(FactoredMatrix<double> solution)
    {
        Require.Length(solution.Order, Order, nameof(solution));
        (Entries given, CompletionLoss loss) = (_given, Loss);
        LowRankMatrix z = new(solution, RowCount), filled = _regression?.Fill(z) ?? z;
        return new(Baseline, Scales?.Stretch(filled) ?? filled, Loss)
        {
            Seen = new(() => SeenCells.Of(given, loss)),
            Rule = RuleOf(z),
        };
    }

    /// <summary>That of the model. All peers must ask for it together.</summary>
    internal RowRule RuleAt(FactoredMatrix<double> solution) => RuleOf(new(solution, RowCount)).Value;

    /// <summary>The same as <see cref="CompletionModel.Predict"/>, straight from X and without allocating.</summary>
    /// <remarks>Only an unknown row under the implicit loss needs the whole model.</remarks>
    public double Predict(FactoredMatrix<double> solution, int? row, int? column)
    {
        Require.Length(solution.Order, Order, nameof(solution));
        if (NeedsModelFor(row))
        {
            return ModelOf(solution).Predict(row, column);
        }

        double z = row is { } i && column is { } j
            ? solution.Entry(i, _observations.RowCount + j) * (Scales?.Scales[j] ?? 1)
            : 0;
        return CompletionModel.Link(Loss, Baseline[row, column] + z);
    }

    /// <summary>Whether a row's predictions take more than two rows of X.</summary>
    internal bool NeedsModelFor(int? row) => RegressesGaps || (row is null && Loss == CompletionLoss.Implicit);

    /// <summary>It takes a pass over the entries, so it waits until it is wanted. It holds no objective.</summary>
    private Lazy<RowRule> RuleOf(LowRankMatrix z)
    {
        (Entries given, Baseline baseline, GapRegression? regression) = (_given, Baseline, _regression);
        (CellLoss loss, Centering centering) = (new(Loss, Threshold ?? 1, Scales), Centering);
        Entries cells = Loss == CompletionLoss.Implicit ? _observations : given;
        return new(() => regression is null
            ? new(loss, centering, loss.Measure(cells, baseline, z).Shrinkage)
            {
                MedianCount = loss.Kind == CompletionLoss.Implicit ? Confidence.Total(given).Median : 1,
            }
            : new(loss, centering, Shrinkage: 1)
            {
                Loadings = (regression.LoadingsOf(z) ?? z) is var b && loss.Scales is { } units ? units.Stretch(b) : b,
            });
    }

    private Entries Standardized(Entries entries) => Scales is null
        ? entries
        : entries with { Values = [.. entries.Values.Zip(entries.Columns, Scales.Standardize)] };

    // Scaled columns are centred already. A regression finds what a row's cells share, with less noise than a bias.
    private Baseline FitBaseline(Entries entries) =>
        new(entries, _family, Scales is null ? Centering : Centering.None, hasRowBiases: !RegressesGaps);

    /// <summary>Fits a baseline, and gives the objective what that leaves.</summary>
    private Baseline Center(Entries observations)
    {
        // The objective reads these in its own order, from far apart.
        Entries centred = observations with { Values = HugePages.NewArray<double>(observations.Count) };
        observations.Values.CopyTo(centred.Values, 0);
        Baseline baseline = FitBaseline(centred);
        _family.Validate(centred.Values);
        _objective?.ReplaceObservations(centred.Values);
        _centredValues = _objective is null ? centred.Values : [];
        _regression = RegressesGaps ? new(centred) : null;
        return Scales is null ? baseline : new(0, baseline.RowBiases, Scales.Centers);
    }
}

using MegCore.Memory;

namespace MegCore.Problems;

/// <summary>
/// Fills in a matrix from some of its entries, as a baseline plus a matrix Z of bounded nuclear norm.
/// </summary>
public sealed class CompletionProblem
{
    // The final fit is the only one to the full tolerance, so the search leaves it much of the time.
    private const double ShareOfTime = 0.6;

    private readonly Family _family;
    private readonly Lock _creation = new();
    private Entries _observations;

    // The choice of the radius has an objective of its own, so this one waits until it is wanted.
    private CompletionObjective? _objective;
    private double[] _centredValues = [];

    /// <summary>Centres the observed entries. The arguments are copied.</summary>
    /// <param name="rowCount">The height of the matrix.</param>
    /// <param name="columnCount">The width of the matrix.</param>
    /// <param name="rows">The row of each entry, from 0.</param>
    /// <param name="columns">The column of each entry, from 0.</param>
    /// <param name="values">The value of each entry. The logistic loss takes 0 and 1, or −1 and 1.</param>
    /// <param name="centering">What the baseline holds.</param>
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
        : this(new(rowCount, columnCount, [.. rows], [.. columns], [.. values]), centering, loss, threshold)
    {
    }

    /// <summary>
    /// Shares the arrays, which it never changes. If the entries have peers, the objective is this one's term alone.
    /// </summary>
    internal CompletionProblem(Entries entries, Centering centering, CompletionLoss loss, double? threshold)
    {
        double[] values = entries.Values;
        ArgumentOutOfRangeException.ThrowIfZero(entries.Peers.Sum(values.Length), nameof(values));
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)centering, (uint)Centering.Biases, nameof(centering));
        Require.Finite(values);
        (Centering, _family) = (centering, new(loss, threshold, values, entries.Peers));
        _observations = entries with { Values = _family.Observe(values) };
        CompletionObjective.Validate(entries.RowCount, entries.ColumnCount, entries.Rows, entries.Columns);
        Require.Length(values.Length, entries.Rows.Length, nameof(values));
        _family.Validate(_observations.Values);
        Baseline = Center(_observations);
    }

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

    internal int Order => _observations.RowCount + _observations.ColumnCount;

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
        Entries observations = _observations with { Values = _family.Observe([.. values]) };
        (Baseline, _observations) = (Center(observations), observations);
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
        var request = SolveRequest.Validated(rule, options, progress, cancellation);
        CompletionPlan plan = Plan(nuclearNorm, request);
        using Solver<double> solver = plan.Open(options);
        SolveResult result = request.Solve(solver);
        return new(ModelOf(solver.Solution), plan.Radius, result, plan.WasCutShort);
    }

    /// <summary>Unless a bound is given, chooses it by hold-out validation.</summary>
    internal CompletionPlan Plan(double? nuclearNorm, SolveRequest request = default)
    {
        int threads = request.Options?.Threads ?? 1;
        if (nuclearNorm is { } radius)
        {
            return new(this, radius, threads);
        }

        // The fits are only ranked, and a proof would hold each far beyond what that needs.
        var stages = new Stages(request, ShareOfTime) { AreProven = false };
        var split = new ValidationSplit(_observations, _family, Centering, request.Options?.Seed ?? 0);
        return new RegularizationPath(this, split, _family, stages, threads).Follow();
    }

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
        return new(Baseline, new(solution, _observations.RowCount), Loss);
    }

    /// <summary>The same as <see cref="CompletionModel.Predict"/>, straight from X and without allocating.</summary>
    public double Predict(FactoredMatrix<double> solution, int? row, int? column)
    {
        Require.Length(solution.Order, Order, nameof(solution));
        double z = row is { } i && column is { } j ? solution.Entry(i, _observations.RowCount + j) : 0;
        return CompletionModel.Link(Loss, Baseline[row, column] + z);
    }

    /// <summary>Fits a baseline, and gives the objective what that leaves.</summary>
    private Baseline Center(Entries observations)
    {
        // The objective reads these in its own order, from far apart.
        Entries centred = observations with { Values = HugePages.NewArray<double>(observations.Count) };
        observations.Values.CopyTo(centred.Values, 0);
        var baseline = new Baseline(centred, _family, Centering);
        _family.Validate(centred.Values);
        _objective?.ReplaceObservations(centred.Values);
        _centredValues = _objective is null ? centred.Values : [];
        return baseline;
    }
}

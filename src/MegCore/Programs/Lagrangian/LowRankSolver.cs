using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Certificates;
using MegCore.Driver;
using MegCore.Eigen;
using MegCore.Memory;
using MegCore.Methods;
using MegCore.State;

namespace MegCore.Programs;

/// <summary>
/// A <see cref="Solver{T}"/> on the augmented Lagrangian of a scaled program, and the way back from it.
/// </summary>
internal sealed class LowRankSolver : IProgramMethod, IStrategy<double>
{
    // Spare rank costs sweeps little, and they are slow to find that they need more.
    private const int StartingRank = 6, StartingRankOfSweeps = 16;

    // Some optimal X has a rank below √(2m) + 1, but a cap that low slows small programs, and linear ones most.
    private const int LeastCap = 128;

    private readonly ScaledProgram _scaled;
    private readonly Solver<double> _solver;
    private readonly SolverOptions _options;
    private LagrangianMethod _method = null!;
    private DualityGoal _goal = null!;
    private Workspace<double> _work = null!;
    private Buffer<double> _vectors = null!, _weights = null!, _rows = null!;
    private Buffer<int> _ranking = null!;

    public LowRankSolver(Presolved problem, IObjective<double>? smooth, SolverOptions options)
    {
        (_scaled, _options) = (new(problem, smooth), options);
        _solver = new(_scaled.Objective, _scaled.Constraint, Complete(options), this);
    }

    public FactoredMatrix<double> Solution =>
        _scaled.IsPlain ? _solver.Solution : Unscale(_scaled.OnFace(_solver.Solution));

    public ReadOnlySpan<double> Multipliers => _goal.Bound.Multipliers;

    public double Error => _goal.Accuracy.Error;

    /// <summary>Whether the last solve's X meets the constraints to this tolerance.</summary>
    public bool IsFeasibleTo(double tolerance) => _goal.Accuracy.PrimalError <= tolerance;

    public long Products => _solver.GradientProducts;

    /// <summary>The flops of a pass, for each vector in it, at the rate of a dense product.</summary>
    public static double CostOfProduct(MatrixFamily family) =>
        1.5e5 + (500.0 * family.Order) + (15.0 * (family.Rows.Length + family.Factors.EntryCount))
            + family.Entries.EntryCount;

    public SdpResult Solve(
        StoppingRule rule, double flops, IProgress<StepReport>? progress, CancellationToken cancellation)
    {
        _goal.MostProducts = Products + (flops / CostOfProduct(_scaled.Program.Matrices));
        SolveResult result = _solver.SolveUnrecorded(rule, progress, cancellation);
        return _goal.Accuracy.Result(result.Status, _goal.Bound) with
        {
            Method = Method.Adaptive,
            Rank = result.Rank,
            Iterations = result.Iterations,
        };
    }

    public StepReport Step() => _solver.Step();

    public void WarmStart(ReadOnlyBlock<double> vectors, ReadOnlySpan<double> weights, ReadOnlySpan<double> multipliers)
    {
        if (!_scaled.IsPlain)
        {
            // The user's vectors may be those of Solution, which a reservation leaves where they are.
            _work.Arena.Reserve(_work.WidthFor(weights.Length));
            Block<double> scaled = _rows.AsBlock(vectors.Rows, vectors.Columns);
            for (int row = 0; row < vectors.Rows; row++)
            {
                TensorPrimitives.Divide(vectors.Row(row), _scaled.RootAt(row), scaled.Row(row));
            }

            vectors = scaled;
        }

        _solver.WarmStart(vectors, weights);
        _method.SetMultipliers(multipliers);
    }

    public void CopyCurrentMultipliers(Span<double> destination) =>
        _scaled.Objective.Loss.Derivatives[1..].CopyTo(destination);

    public void Dispose() => _solver.Dispose();

    public (IMethod<double> Method, IGoal Goal) Create(
        Oracle<double> oracle, RayleighRitz<double> at, GapCertificate<double> certificate)
    {
        _work = at.Work;
        long BlockAt(long width) => _scaled.IsPlain ? 0 : width * _work.Order;
        (_vectors, _rows) = (_work.Arena.DeclareVisible<double>(BlockAt), _work.Arena.Declare<double>(BlockAt));
        (_weights, _ranking) =
            (_work.Arena.DeclareVisible<double>(width => width), _work.Arena.Declare<int>(width => width));
        _goal = new(oracle, at, certificate, _scaled);
        _method = new(oracle, at.Constraint, _scaled.Objective, _goal, RankPolicy<double>.Wanted(_options));
        return (UsesSweeps ? new MixingMethod(_work, _scaled.Program.FixedDiagonal!, _method) : _method, _goal);
    }

    private bool UsesSweeps =>
        _scaled.Program.FixedDiagonal is not null && !_scaled.Constraint.IsBound && !_scaled.Objective.HasSmoothPart;

    private SolverOptions Complete(SolverOptions options)
    {
        SemidefiniteProgram program = _scaled.Program;
        int enough = Math.Max(Math.Max(options.Rank ?? 1, LeastCap), (int)Math.Sqrt(2.0 * program.ConstraintCount) + 3);
        int room = program.Order - (_scaled.Objective.Face?.Dimension ?? 0);
        int max = Math.Min(room, options.MaxRank ?? (_scaled.Objective.HasSmoothPart ? room : enough));
        return options with
        {
            Method = Method.Adaptive,
            Rank = Math.Min(max, options.Rank ?? (UsesSweeps ? StartingRankOfSweeps : StartingRank)),
            UsefulRank = max,
        };
    }

    /// <summary>The eigenpairs of D·X̂·D, from the singular vectors of its factor.</summary>
    private FactoredMatrix<double> Unscale(FactoredMatrix<double> x)
    {
        Block<double> rows = _rows.AsBlock(x.Rank, x.Order), vectors = _vectors.AsBlock(x.Order, x.Rank);
        Span<double> weights = _weights.First(x.Rank);
        Span<int> ranking = _ranking.First(x.Rank);
        TensorPrimitives.Sqrt(x.Weights, weights);
        for (int i = 0; i < x.Order; i++)
        {
            TensorPrimitives.Multiply(x.Vectors.Row(i), weights, vectors.Row(i));
            TensorPrimitives.Multiply(vectors.Row(i), _scaled.RootAt(i), vectors.Row(i));
        }

        Dense.CopyAdjoint(vectors, rows);
        JacobiSvd.OrthogonalizeRows(rows);
        for (int j = 0; j < x.Rank; j++)
        {
            double length = Math.Max(1e-150, Scalar.Norm<double>(rows.Row(j)));
            TensorPrimitives.Divide(rows.Row(j), length, rows.Row(j));
            (weights[j], ranking[j]) = (-_goal.Multiple * length * length, j);
        }

        weights.Sort(ranking);
        TensorPrimitives.Negate(weights, weights);
        for (int j = 0; j < x.Rank; j++)
        {
            Dense.CopyAdjoint(rows.SliceRows(ranking[j], 1), vectors.SliceColumns(j, 1));
        }

        return new(vectors, weights);
    }
}

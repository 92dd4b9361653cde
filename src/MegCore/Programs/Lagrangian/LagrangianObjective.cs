using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.Programs;

/// <summary>A program's map under the augmented Lagrangian, plus any smooth objective.</summary>
internal sealed class LagrangianObjective : ObjectiveBase<double>
{
    private readonly ConstraintMap _map;
    private readonly ObjectiveBase<double>? _smooth;
    private readonly double[] _measurements;

    public LagrangianObjective(SemidefiniteProgram program, IObjective<double>? smooth)
        : base(program.Order, smooth)
    {
        (Program, _map, _smooth) = (program, program.CreateMap(), smooth is null ? null : From(smooth));
        _measurements = new double[_map.Count];
        NullSpace? space = smooth is null ? program.NullSpace : null;
        Loss = new(program, space is null ? [] : space.Constraints);
        Face = space is null ? null : new(space);

        // A multiple of I in the cost moves no X of a given trace, so it does not count.
        double norm = program.Norms[0], root = Math.Sqrt(program.Order), identity = _map.OfIdentity[0] / root / norm;
        CostSpread = norm > 1e-300 ? norm / root * Math.Sqrt(Math.Max(1e-4, 1 - (identity * identity))) : 0;

        MatrixFamily family = program.Matrices;
        Traits = new()
        {
            IsHermitian = _smooth?.Traits.IsHermitian ?? true,
            IsBarrier = _smooth?.Traits.IsBarrier ?? false,
            ProductCost = _smooth is null ? Order + (2.0 * (family.Rows.Length + family.Factors.EntryCount)) : 0,
        };
    }

    public SemidefiniteProgram Program { get; }

    public AugmentedLagrangian Loss { get; }

    public FacialReduction? Face { get; }

    /// <summary>About how far the eigenvalues of F₀ lie from their mean.</summary>
    public double CostSpread { get; }

    public bool HasSmoothPart => _smooth is not null;

    /// <summary>⟨F₀, X⟩ and each ⟨Fₖ, X⟩, at the X that was evaluated last.</summary>
    public ReadOnlySpan<double> Measurements => _measurements;

    /// <summary>The smooth objective there.</summary>
    public double SmoothValue { get; private set; }

    public override double LowerBound => double.NegativeInfinity;

    public override double? Scale => 0;

    public override double? GradientTrace => null;

    public override ObjectiveTraits Traits { get; }

    internal override ObjectiveBase<double>? UserTerm => _smooth?.UserTerm;

    /// <summary>Keeps the null space above the rest of the gradient's spectrum, as the multipliers move.</summary>
    public void FollowMultipliers() =>
        Face?.Level = Math.Max(0, Scalar.Dot(Loss.Derivatives, _map.OfIdentity) / (Order - Face.Dimension))
            + (2 * (CostSpread > 0 ? CostSpread : 1));

    /// <summary>‖G·U‖ for the null space U, before G is projected.</summary>
    public double FindCoupling(Workers workers) => Face?.FindCoupling(_map, workers) ?? 0;

    internal override void Reserve(int threads)
    {
        _map.Reserve(threads);
        _smooth?.Reserve(threads);
    }

    internal override IPreconditioner<double>? CreatePreconditioner(Workspace<double> work, int reservedRank)
    {
        Face?.Declare(work);
        return _smooth is null ? new LagrangianPreconditioner(work, Program.Matrices, Loss) : null;
    }

    internal override double Evaluate(FactoredMatrix<double> x, Workers workers)
    {
        SmoothValue = _smooth?.Evaluate(x, workers) ?? 0;
        double level = 0;
        _map.Measure(Face is null ? x : Face.Project(x, out level), _measurements, workers);
        double value = Loss.Evaluate(_measurements);
        _map.SetCoefficients(Loss.Derivatives);
        return value + level + SmoothValue;
    }

    internal override void ApplyGradient(ReadOnlyBlock<double> block, Block<double> product, Workers workers)
    {
        if (Face is not null)
        {
            Face.ApplyGradient(_map, block, product, workers);
            return;
        }

        _smooth?.ApplyGradient(block, product, workers);
        _map.ApplyAdjoint(block, product, workers, accumulate: _smooth is not null);
    }

    internal override double? TryEvaluateAndApply(
        ReadOnlyBlock<double> block, ReadOnlySpan<double> weights, Block<double> product, Workers workers)
    {
        // A user's objective is promised orthonormal vectors.
        if (_smooth is not null)
        {
            return null;
        }

        double value = Evaluate(new(block.SliceColumns(0, weights.Length), weights), workers);
        ApplyGradient(block, product, workers);
        return value;
    }

    internal override bool TryFormGradient(Block<double> gradient, double tolerance, Workers workers) =>
        Face is null && _smooth is null && _map.TryFormAdjoint(gradient, workers);
}

using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore.Programs;

/// <summary>
/// A program's map under the augmented Lagrangian. The gradient is set by the loss's updates, not by an evaluation.
/// </summary>
internal sealed class LagrangianObjective : ObjectiveBase<double>
{
    private readonly ConstraintMap _map;
    private readonly double[] _measurements;
    private readonly double _sizeOfRightSides;

    public LagrangianObjective(SemidefiniteProgram program)
        : base(program.Order)
    {
        Program = program;
        _map = program.CreateMap();
        _measurements = new double[_map.Count];
        _sizeOfRightSides = 1 + Scalar.Norm(program.RightSides);
        Loss = new(program, costTrace: _map.OfIdentity[0]);
        Face = program.NullSpace is { } space ? new(space) : null;
    }

    public SemidefiniteProgram Program { get; }

    public AugmentedLagrangian Loss { get; }

    public FacialReduction? Face { get; }

    /// <summary>‖A(X) − c‖/(1 + ‖c‖) at the X that was evaluated last.</summary>
    public double Infeasibility => Scalar.Norm(Loss.Residuals) / _sizeOfRightSides;

    public override double LowerBound => double.NegativeInfinity;

    public override double? Scale => 0;

    public override double? GradientTrace => null;

    public override ObjectiveTraits Traits { get; } = new() { IsHermitian = true };

    /// <summary>Makes the gradient follow a change in the loss.</summary>
    public void AdoptDerivatives(Workers workers)
    {
        _map.SetCoefficients(Loss.Derivatives);
        Face?.Follow(_map, Scalar.Dot(Loss.Derivatives, _map.OfIdentity), workers);
    }

    internal override void Reserve(int threads) => _map.Reserve(threads);

    internal override double Evaluate(FactoredMatrix<double> x, Workers workers)
    {
        _map.Measure(x, _measurements, workers);
        return Loss.Observe(_measurements);
    }

    internal override void ApplyGradient(ReadOnlyBlock<double> block, Block<double> product, Workers workers)
    {
        _map.ApplyAdjoint(block, product, workers);
        Face?.Correct(block, product);
    }

    internal override bool TryFormGradient(Block<double> gradient, double tolerance, Workers workers)
    {
        _map.TryFormAdjoint(gradient, workers);
        Face?.Correct(gradient);
        return true;
    }
}

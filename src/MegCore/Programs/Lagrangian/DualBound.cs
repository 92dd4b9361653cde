using System.Numerics.Tensors;
using MegCore.Algebra;

namespace MegCore.Programs;

/// <summary>
/// Turns a bound on the spectrum of the Lagrangian's gradient into multipliers y of the original program and the
/// bound cᵀ·y + τ·λ_max(F₀ − Σ yₖ·Fₖ), with margins for the rounding of anyone who recomputes it.
/// </summary>
internal sealed class DualBound(LagrangianObjective objective, TraceConstraint constraint)
{
    private readonly SemidefiniteProgram _program = objective.Program;
    private readonly double[] _multipliers = new double[objective.Program.ConstraintCount];
    private readonly double _rounding = Scalar.Epsilon * (16 + Math.Sqrt(objective.Order));

    public ReadOnlySpan<double> Multipliers => _multipliers;

    public double Value { get; private set; }

    /// <summary>No X of the given trace has an objective further from 0 than this.</summary>
    public double Range => constraint.Trace * _program.Norms[0] * (1 + 1e-9);

    /// <summary>The bound that y = 0 gives without an eigenvalue.</summary>
    public void SetTrivial()
    {
        Array.Clear(_multipliers);
        Complete(_program.Norms[0]);
    }

    /// <summary>Takes the multipliers from the loss's derivatives.</summary>
    /// <param name="lowest">At most the lowest eigenvalue of the gradient, or 0 under a bound if that is lower.</param>
    /// <param name="slack">What the bound may lose for the sake of a finite multiplier on the null space.</param>
    public void Set(double lowest, double slack)
    {
        double unit = objective.Loss.CostUnit;
        TensorPrimitives.Multiply(objective.Loss.Derivatives[1..], unit, _multipliers);
        if (objective.Face is { } face && _program.NullSpace is { } space)
        {
            // The multiplier is about Coupling²/loss, so below this its rounding would cost more than is gained.
            double loss = Math.Max(slack / unit / constraint.Trace, face.Coupling * Math.Sqrt(_rounding));
            double multiplier = unit * face.MultiplierFor(lowest, loss);
            for (int i = 0; i < space.Constraints.Length; i++)
            {
                _multipliers[space.Constraints[i]] = multiplier * space.Combination[i];
            }

            lowest -= loss;
        }

        Complete(-unit * lowest);
    }

    private void Complete(double highest)
    {
        highest += _rounding * (_program.Norms[0] + WeightedSum(_program.Norms[1..]));
        if (constraint.IsBound)
        {
            Value = constraint.Trace * Math.Max(0, highest);
        }
        else
        {
            // Adding λ_max times the combination that makes I leaves the bound as it is, and makes y dual feasible.
            double shift = highest + (2 * Math.Abs(highest) * (_program.TraceDefect + _rounding));
            TensorPrimitives.MultiplyAdd(_program.TraceCombination, shift, _multipliers, _multipliers);
            Value = 0;
        }

        Value += Scalar.Dot(_program.RightSides, _multipliers) + (_rounding * WeightedSum(_program.RightSides));
    }

    private double WeightedSum(ReadOnlySpan<double> values)
    {
        double sum = 0;
        for (int k = 0; k < values.Length; k++)
        {
            sum += Math.Abs(_multipliers[k] * values[k]);
        }

        return sum;
    }
}

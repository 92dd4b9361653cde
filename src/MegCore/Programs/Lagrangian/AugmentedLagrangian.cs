using System.Numerics.Tensors;
using MegCore.Algebra;

namespace MegCore.Programs;

/// <summary>
/// The loss −z₀ + uᵀs + ρ·‖s‖²/2 of the measurements zₖ = ⟨Fₖ, X⟩. The residuals s are z − c for constraints made
/// nearly orthonormal, and the cost is scaled so that its eigenvalues spread by about 1.
/// </summary>
internal sealed class AugmentedLagrangian
{
    private readonly SemidefiniteProgram _program;

    // 1/‖Fₖ‖, or 0 for a constraint that the null space enforces.
    private readonly double[] _scales;

    // What u has gained since the start, and the derivatives that the start's multipliers stand for.
    private readonly double[] _multipliers, _startingDerivatives;

    // A step that is carried on by momentum needs the gradient where the momentum alone would take s.
    private readonly double[] _scaled, _earlierScaled, _expected;
    private readonly double[] _residuals, _derivatives;

    public AugmentedLagrangian(SemidefiniteProgram program, double costTrace)
    {
        int m = program.ConstraintCount;
        _program = program;
        (_scales, _multipliers, _expected) = (new double[m], new double[m], new double[m]);
        (_residuals, _scaled, _earlierScaled) = (new double[m], new double[m], new double[m]);
        (_derivatives, _startingDerivatives) = (new double[m + 1], new double[m]);
        for (int k = 0; k < m; k++)
        {
            _scales[k] = program.Norms[k + 1] > 1e-300 ? 1 / program.Norms[k + 1] : 1;
        }

        foreach (int k in program.NullSpace is { } space ? space.Constraints : [])
        {
            _scales[k] = 0;
        }

        // A multiple of I in the cost moves no X of a given trace, so it does not count.
        double norm = program.Norms[0], root = Math.Sqrt(program.Order), identity = costTrace / root / norm;
        CostUnit = norm > 1e-300 ? norm / root * Math.Sqrt(Math.Max(1e-4, 1 - (identity * identity))) : 1;
        _derivatives[0] = -1 / CostUnit;
        SetScaled(program.RightSides);
        LikelyTrace = Scalar.Norm<double>(_scaled);
    }

    /// <summary>What 1 in the loss is in the program's objective.</summary>
    public double CostUnit { get; }

    /// <summary>The least norm of an X that meets the constraints, roughly.</summary>
    public double LikelyTrace { get; }

    /// <summary>ρ.</summary>
    public double Penalty { get; private set; }

    /// <summary>⟨F₀, X⟩.</summary>
    public double Objective { get; private set; }

    /// <summary>What a gap is relative to, once the bound is near the objective.</summary>
    public double Size => 1 + (2 * Math.Abs(Objective));

    /// <summary>A(X) − c, unscaled.</summary>
    public ReadOnlySpan<double> Residuals => _residuals;

    /// <summary>‖s‖.</summary>
    public double ScaledInfeasibility => Scalar.Norm<double>(_scaled);

    /// <summary>The coefficients of F₀ to Fₘ in the gradient.</summary>
    public ReadOnlySpan<double> Derivatives => _derivatives;

    /// <summary>The distance of s from where the momentum was expected to take it.</summary>
    public double ExtrapolationError => _scaled.Length == 0 ? 0 : TensorPrimitives.Distance(_scaled, _expected);

    /// <summary>Takes the measurements of a new X. The derivatives stay until the next update.</summary>
    public double Observe(ReadOnlySpan<double> measurements)
    {
        Objective = measurements[0];
        TensorPrimitives.Subtract(measurements[1..], _program.RightSides, _residuals);
        SetScaled(_residuals);
        return Scalar.Dot<double>(_startingDerivatives, _residuals) + Scalar.Dot<double>(_multipliers, _scaled)
            + (Penalty * Scalar.Dot<double>(_scaled, _scaled) / 2) - (Objective / CostUnit);
    }

    /// <summary>Starts from the program's multipliers y, or from 0 for none, with no penalty yet.</summary>
    public void Restart(ReadOnlySpan<double> multipliers)
    {
        for (int k = 0; k < _scales.Length; k++)
        {
            _startingDerivatives[k] = multipliers.IsEmpty || _scales[k] == 0 ? 0 : multipliers[k] / CostUnit;
        }

        Penalty = 0;
        Array.Clear(_multipliers);
        _startingDerivatives.CopyTo(_derivatives, 1);
    }

    /// <summary>Forgets the way to the X that was observed last.</summary>
    public void ComeToRest()
    {
        _scaled.CopyTo(_earlierScaled, 0);
        _scaled.CopyTo(_expected, 0);
    }

    /// <summary>After a step: u ← u + θ·ρ·s, and the derivative u + ρ·(s + β·(s − the earlier s)).</summary>
    public void Update(double penalty, double multiplierShare, double momentum)
    {
        Penalty = penalty;
        Span<double> derivatives = _derivatives.AsSpan(1);
        TensorPrimitives.MultiplyAdd(_scaled, multiplierShare * penalty, _multipliers, _multipliers);
        TensorPrimitives.Subtract(_scaled, _earlierScaled, _expected);
        TensorPrimitives.MultiplyAdd(_expected, momentum, _scaled, _expected);
        TensorPrimitives.MultiplyAdd(_expected, penalty, _multipliers, derivatives);
        _program.Decorrelation?.ApplyTransposed(derivatives);
        TensorPrimitives.MultiplyAdd(derivatives, _scales, _startingDerivatives, derivatives);
        _scaled.CopyTo(_earlierScaled, 0);
    }

    private void SetScaled(ReadOnlySpan<double> residuals)
    {
        TensorPrimitives.Multiply(residuals, _scales, _scaled);
        _program.Decorrelation?.Apply(_scaled);
    }
}

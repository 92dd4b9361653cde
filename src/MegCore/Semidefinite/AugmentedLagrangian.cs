using System.Numerics.Tensors;
using MegCore.Algebra;

namespace MegCore.Semidefinite;

/// <summary>
/// The loss −z₀ + uᵀs + ρ·‖s‖²/2 of the measurements zₖ = ⟨Fₖ, X⟩. The residuals s = z − c are those of constraints
/// scaled to norm 1, and the cost is scaled so that its eigenvalues spread by about 1.
/// </summary>
internal sealed class AugmentedLagrangian
{
    private readonly SemidefiniteProgram _program;

    // 1/‖Fₖ‖, or 0 for a constraint that is empty or that the null space enforces.
    private readonly double[] _scales;

    // A step that is carried on by momentum needs the gradient where the momentum alone would take it.
    private readonly double[] _multipliers, _expected;
    private readonly double[] _residuals, _scaled, _earlierScaled, _derivatives;

    public AugmentedLagrangian(SemidefiniteProgram program, double costTrace)
    {
        int m = program.ConstraintCount;
        _program = program;
        (_scales, _multipliers, _expected) = (new double[m], new double[m], new double[m]);
        (_residuals, _scaled, _earlierScaled) = (new double[m], new double[m], new double[m]);
        _derivatives = new double[m + 1];
        for (int k = 0; k < m; k++)
        {
            _scales[k] = program.Norms[k + 1] > 1e-300 ? 1 / program.Norms[k + 1] : 0;
        }

        foreach (int k in program.NullSpace is { } space ? space.Constraints : [])
        {
            _scales[k] = 0;
        }

        // A multiple of I in the cost moves no X of a given trace, so it does not count.
        double norm = program.Norms[0], root = Math.Sqrt(program.Order), identity = costTrace / root / norm;
        CostUnit = norm > 1e-300 ? norm / root * Math.Sqrt(Math.Max(1e-4, 1 - (identity * identity))) : 1;
        _derivatives[0] = -1 / CostUnit;
        TensorPrimitives.Multiply(program.RightSides, _scales, _scaled);
        LikelyTrace = Scalar.Norm<double>(_scaled);
    }

    /// <summary>What 1 in the loss is in the program's objective.</summary>
    public double CostUnit { get; }

    /// <summary>The least trace that the constraints would allow if they were orthogonal.</summary>
    public double LikelyTrace { get; }

    /// <summary>ρ.</summary>
    public double Penalty { get; private set; }

    /// <summary>⟨F₀, X⟩.</summary>
    public double Objective { get; private set; }

    /// <summary>A(X) − c, unscaled.</summary>
    public ReadOnlySpan<double> Residuals => _residuals;

    /// <summary>The coefficients of F₀ to Fₘ in the gradient.</summary>
    public ReadOnlySpan<double> Derivatives => _derivatives;

    /// <summary>The distance of s from where the momentum was expected to take it.</summary>
    public double Surprise => _scaled.Length == 0 ? 0 : TensorPrimitives.Distance(_scaled, _expected);

    /// <summary>Takes the measurements of a new X. The derivatives stay until the next update.</summary>
    public double Observe(ReadOnlySpan<double> measurements)
    {
        Objective = measurements[0];
        TensorPrimitives.Subtract(measurements[1..], _program.RightSides, _residuals);
        TensorPrimitives.Multiply(_residuals, _scales, _scaled);
        return Scalar.Dot<double>(_multipliers, _scaled) + (Penalty * Scalar.Dot<double>(_scaled, _scaled) / 2)
            - (Objective / CostUnit);
    }

    /// <summary>Starts from the program's multipliers y, or from 0 for none, with no penalty yet.</summary>
    public void Restart(ReadOnlySpan<double> multipliers)
    {
        for (int k = 0; k < _scales.Length; k++)
        {
            _multipliers[k] = multipliers.IsEmpty || _scales[k] == 0 ? 0 : multipliers[k] / CostUnit / _scales[k];
        }

        Penalty = 0;
        TensorPrimitives.Multiply(_multipliers, _scales, _derivatives.AsSpan(1));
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
        TensorPrimitives.Multiply(derivatives, _scales, derivatives);
        _scaled.CopyTo(_earlierScaled, 0);
    }
}

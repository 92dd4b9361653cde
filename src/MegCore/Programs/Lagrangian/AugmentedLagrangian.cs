using MegCore.Algebra;

namespace MegCore.Programs;

/// <summary>
/// The loss −z₀ + Σ (ρₖ/2)·dist²(zₖ + uₖ/ρₖ, range k) of the measurements zₖ = ⟨Fₖ, X⟩, less a constant (Rockafellar,
/// 1976). An inequality needs no slack, as the distance projects onto its range. Each ρₖ is ρ/‖Fₖ‖².
/// </summary>
internal sealed class AugmentedLagrangian
{
    private readonly SemidefiniteProgram _program;
    private readonly double[] _multipliers, _derivatives, _scales, _scaledResiduals;

    /// <param name="program">The program.</param>
    /// <param name="enforced">The constraints that hold by other means.</param>
    public AugmentedLagrangian(SemidefiniteProgram program, ReadOnlySpan<int> enforced)
    {
        int m = program.ConstraintCount;
        (_program, _derivatives) = (program, [-1, .. new double[m]]);
        (_multipliers, _scales, _scaledResiduals) = (new double[m], new double[m], new double[m]);
        for (int k = 0; k < m; k++)
        {
            _scales[k] = program.Norms[k + 1] > 1e-300 ? 1 / program.Norms[k + 1] : 0;
        }

        foreach (int k in enforced)
        {
            _scales[k] = 0;
        }

        for (int k = 0; k < m; k++)
        {
            _scaledResiduals[k] = _scales[k] * program.Project(k, 0);
        }

        LeastNorm = ScaledInfeasibility;
    }

    /// <summary>The least norm of an X that meets the constraints, roughly.</summary>
    public double LeastNorm { get; }

    /// <summary>ρ. With 0, the loss is the plain Lagrangian.</summary>
    public double Penalty { get; set; }

    /// <summary>1/‖Fₖ‖, or 0 for a constraint that takes no part.</summary>
    public ReadOnlySpan<double> Scales => _scales;

    /// <summary>The norm of the residuals, each over the norm of its matrix.</summary>
    public double ScaledInfeasibility => Scalar.Norm<double>(_scaledResiduals);

    /// <summary>The coefficients of F₀ to Fₘ in the gradient. Those of the constraints are the multipliers y.</summary>
    public ReadOnlySpan<double> Derivatives => _derivatives;

    public double Evaluate(ReadOnlySpan<double> measurements)
    {
        ReadOnlySpan<double> lower = _program.LowerSides, upper = _program.UpperSides, scales = _scales;
        Span<double> derivatives = _derivatives.AsSpan(1), scaled = _scaledResiduals;
        (double sum, double penalty) = (0, Penalty);
        for (int k = 0; k < scales.Length; k++)
        {
            (double u, double z, double scale, double side) =
                (_multipliers[k], measurements[k + 1], scales[k], lower[k]);
            bool isSlack = false;
            if (side != upper[k])
            {
                double shifted = u == 0 ? z : z + (u / scale / scale / penalty);
                isSlack = (side = Math.Clamp(shifted, side, upper[k])) == shifted;
            }

            // Inside its range a constraint lets go of its multiplier exactly.
            scaled[k] = scale * (z - side);
            derivatives[k] = isSlack ? 0 : u + (penalty * scale * scaled[k]);
            sum += (z - side) * (u + derivatives[k]) / 2;
        }

        return sum - measurements[0];
    }

    /// <summary>Sets u, or clears it if none are given.</summary>
    public void SetMultipliers(ReadOnlySpan<double> multipliers)
    {
        for (int k = 0; k < _scales.Length; k++)
        {
            _derivatives[k + 1] = _multipliers[k] = multipliers.IsEmpty || _scales[k] == 0 ? 0 : multipliers[k];
        }
    }

    /// <summary>u ← y, for the X that was evaluated last.</summary>
    public void UpdateMultipliers() => Derivatives[1..].CopyTo(_multipliers);
}

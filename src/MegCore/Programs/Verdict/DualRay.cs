namespace MegCore.Programs;

/// <summary>Whether Σ yₖ·Fₖ ⪰ 0 once each diagonal entry is raised by a share of its own terms.</summary>
internal delegate bool RayTest(DualBound y, double share);

/// <summary>
/// With no trace known, a y rules out only the X up to some size in the units of the blocks. Those are a guess, so as
/// a proof of infeasibility y must also hold in each row's own terms.
/// </summary>
/// <param name="problem">The program.</param>
/// <param name="test">It factors the sum.</param>
/// <param name="share">The share by which the data may have to change for the proof to be exact.</param>
internal sealed class DualRay(Presolved problem, RayTest test, double share)
{
    private readonly DualBound _trial = new(problem.Program, problem.Constraint, problem.Reduction);

    /// <summary>The y that has held, in which the multipliers that had stayed bounded are 0.</summary>
    public ReadOnlySpan<double> Multipliers => _trial.Multipliers;

    public bool Holds(ReadOnlySpan<double> multipliers)
    {
        _trial.Set(multipliers);
        Span<double> y = _trial.Multipliers;
        double largest = 0;
        for (int k = 0; k < y.Length; k++)
        {
            largest = Math.Max(largest, SizeOfTerm(k));
        }

        foreach (double cut in PrimalRay.Cuts)
        {
            for (int k = 0; k < y.Length; k++)
            {
                y[k] = SizeOfTerm(k) >= cut * largest ? y[k] : 0;
            }

            if (_trial.Support < 0 && test(_trial, share))
            {
                return true;
            }
        }

        return false;
    }

    private double SizeOfTerm(int k) => Math.Abs(_trial.Multipliers[k]) * problem.Sizes.Dot(k + 1, problem.Units);
}

using System.Numerics.Tensors;

namespace MegCore.Programs;

/// <summary>
/// How far an X is from a ray, along which the objective rises and no constraint is left. The units of the blocks are
/// only a guess, so an X that is large in them must also make the terms of each constraint cancel.
/// </summary>
internal sealed class PrimalRay(Presolved problem)
{
    // The terms are looked at once the error in units is below this.
    private const double Near = 1e-6;

    private readonly SemidefiniteProgram _program = problem.Program;
    private readonly double[] _sizes = new double[problem.Program.Order], _kept = new double[problem.Program.Order];

    /// <summary>
    /// The part of an iterate that stays bounded is no part of the ray. It is taken to be all that lies below one of
    /// these shares of the largest part.
    /// </summary>
    public static ReadOnlySpan<double> Cuts => [0, 1e-12, 1e-9, 1e-6, 1e-3];

    /// <param name="objective">⟨F₀, X⟩.</param>
    /// <param name="measurements">Each ⟨Fₖ, X⟩.</param>
    /// <param name="roots">Each √Xᵢᵢ.</param>
    public double ErrorOf(double objective, ReadOnlySpan<double> measurements, ReadOnlySpan<double> roots)
    {
        if (problem.Constraint.IsKnown || !(objective > 0))
        {
            return double.PositiveInfinity;
        }

        double largest = 0;
        for (int k = 0; k < measurements.Length; k++)
        {
            double breach = BreachOf(k, measurements[k]);
            largest = Math.Max(largest, breach == 0 ? 0 : breach / problem.Sizes.Dot(k + 1, problem.Units));
        }

        double inUnits = largest * problem.Sizes.Dot(0, problem.Units) / objective, inTerms = 1;
        if (inUnits > Near)
        {
            return inUnits;
        }

        for (int row = 0; row < roots.Length; row++)
        {
            _sizes[row] = roots[row] * roots[row] / problem.Units[problem.Blocks.BlockOf(row)];
        }

        foreach (double cut in Cuts)
        {
            double least = cut * TensorPrimitives.Max<double>(_sizes);
            for (int row = 0; row < roots.Length; row++)
            {
                _kept[row] = _sizes[row] >= least ? roots[row] : 0;
            }

            inTerms = Math.Min(inTerms, ErrorOfKeptRows(objective, measurements, roots));
        }

        return Math.Max(inUnits, inTerms);
    }

    // Along a ray a measurement may grow only towards an absent side.
    private double BreachOf(int constraint, double measurement) =>
        measurement != 0 && double.IsFinite(_program.SideFor(constraint, measurement)) ? Math.Abs(measurement) : 0;

    /// <summary>An entry between a kept row and another has half the digits of the ray, so it counts squared.</summary>
    private double ErrorOfKeptRows(double objective, ReadOnlySpan<double> measurements, ReadOnlySpan<double> roots)
    {
        MatrixFamily family = _program.Matrices;
        double worst = objective > family.SizeOf(0, roots) - family.SizeOf(0, _kept) ? 0 : 1;
        for (int k = 0; k < measurements.Length && worst < 1; k++)
        {
            if (family.SizeOf(k + 1, _kept) is > 0 and double terms)
            {
                double dropped = (family.SizeOf(k + 1, roots) - terms) / terms;
                worst = Math.Max(worst, Math.Max(BreachOf(k, measurements[k]) / terms, dropped * dropped));
            }
        }

        return worst;
    }
}

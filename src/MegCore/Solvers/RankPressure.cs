using System.Numerics;
using MegCore.Algebra;

namespace MegCore.Solvers;

/// <summary>Tells whether the gap is held up by directions outside X, or by X not having settled at its rank.</summary>
internal static class RankPressure
{
    /// <summary>
    /// The norm of the descent that only a higher rank can follow, over the norm of the descent at this rank. It
    /// tends to infinity where X settles short of the optimum.
    /// </summary>
    public static double Of<T>(Position<T> position)
        where T : unmanaged, INumberBase<T>
    {
        (Iterate<T> x, TraceConstraint constraint) = (position.Current, position.Constraint);
        ReadOnlyBlock<T> h = position.Work.Space.Projection;
        int outsideCount = h.Rows - x.Rank;
        if (outsideCount == 0 || position.Norm == 0)
        {
            return 0;
        }

        // At the optimum G·V = θ·V and G ⪰ θ·I, where θ is the multiplier of the trace constraint.
        double mass = x.Trace - (x.Tail * (position.Work.Order - x.Rank));
        double level = x.Rank == 0 ? 0 : Dense.DiagonalDot(h, x.Weights) / mass;
        if (constraint.IsBound)
        {
            level = constraint.IsSlackAt(mass) ? 0 : Math.Min(level, 0);
        }

        (double inside, double outside, double unit) = (0, 0, position.Norm);
        for (int i = 0; i < x.Rank; i++)
        {
            ReadOnlySpan<T> row = h.Row(i);
            inside += Square(Scalar.Norm(row[..i]) / unit) + Square((Scalar.Real(row[i]) - level) / unit)
                + Square(Scalar.Norm(row[(i + 1)..]) / unit);
        }

        ReadOnlyBlock<T> complement = h.SliceRows(x.Rank, outsideCount).SliceColumns(x.Rank, outsideCount);
        foreach (double value in position.Work.DenseEigensolver.FindValues(complement))
        {
            outside += Square(Math.Max(0, level - value) / unit);
        }

        // Rounding alone must not read as pressure.
        return Math.Sqrt(outside / (inside + 1e-26));
    }

    private static double Square(double value) => value * value;
}

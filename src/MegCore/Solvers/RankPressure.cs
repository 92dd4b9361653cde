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
        Iterate<T> x = position.Current;
        ReadOnlyBlock<T> h = position.Work.Space.Projection;
        int outsideCount = h.Rows - x.Rank;
        if (outsideCount == 0 || position.Norm == 0)
        {
            return 0;
        }

        (double inside, double outside, double level, double unit) = (0, 0, position.Level, position.Norm);
        for (int i = 0; i < x.Rank; i++)
        {
            inside += SquaredResidual(h.Row(i), i, level, unit);
        }

        ReadOnlyBlock<T> complement = h.SliceRows(x.Rank, outsideCount).SliceColumns(x.Rank, outsideCount);
        foreach (double value in position.Work.DenseEigensolver.FindValues(complement))
        {
            outside += Square(Math.Max(0, level - value) / unit);
        }

        // Rounding alone must not read as pressure.
        return Math.Sqrt(outside / (inside + 1e-26));
    }

    /// <summary>√(Σ wᵢ·‖(G − θ·I)·vᵢ‖²): how far X is from settled at its rank.</summary>
    public static double Unrest<T>(Position<T> position)
        where T : unmanaged, INumberBase<T>
    {
        (double sum, double level, double unit) = (0, position.Level, Scalar.UnitOf(position.Norm));
        for (int i = 0; i < position.Current.Rank; i++)
        {
            sum += position.Current.Weights[i] * SquaredResidual(position.Work.Space.Projection.Row(i), i, level, unit);
        }

        return unit * Math.Sqrt(sum);
    }

    private static double SquaredResidual<T>(ReadOnlySpan<T> row, int diagonal, double level, double unit)
        where T : unmanaged => Square(Scalar.Norm(row[..diagonal]) / unit)
        + Square((Scalar.Real(row[diagonal]) - level) / unit) + Square(Scalar.Norm(row[(diagonal + 1)..]) / unit);

    private static double Square(double value) => value * value;
}

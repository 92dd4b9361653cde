using MegCore.Algebra;

namespace MegCore.Eigen;

// The two passes of a step that do several things to each panel of rows.
internal sealed partial class SearchSpace<T>
{
    /// <summary>D ← [scale·(A·V − V·(V*AV)), P], and sums <see cref="SearchBasis{T}.Products"/>.</summary>
    private ref struct DirectionsJob : IPanelJob<T>
    {
        public ReadOnlyBlock<T> V, Images, Moves;
        public Mixture<T> Corner;
        public double Scale;
        public Block<T> Directions;

        public readonly void Run(int first, int count, Block<T> sum)
        {
            ReadOnlyBlock<T> v = V.SliceRows(first, count);
            Block<T> d = Directions.SliceRows(first, count), residuals = d.SliceColumns(0, Images.Columns);
            Images.SliceRows(first, count).CopyTo(residuals);
            Corner.Apply(v, residuals, -Scale, Scale);
            Moves.SliceRows(first, count).CopyTo(d.SliceColumns(Images.Columns, Moves.Columns));
            Dense.AdjointTimes(v, d, sum.SliceRows(0, v.Columns), beta: 1);
            Dense.AddUpperAdjointTimes<T>(d, d, sum.SliceRows(v.Columns, d.Columns));
        }
    }

    /// <summary>Result ← [V, D]·Y*. The moves, if they have columns, get the part that D gives.</summary>
    private ref struct RotationJob : IPanelJob<T>
    {
        public ReadOnlyBlock<T> V, Directions;
        public Mixture<T> Y;
        public Block<T> Result, Moves;

        public readonly void Run(int first, int count, Block<T> sum)
        {
            Block<T> result = Result.SliceRows(first, count);
            Y.Apply(Directions.SliceRows(first, count), result, first: V.Columns);
            result.SliceColumns(0, Moves.Columns).CopyTo(Moves.SliceRows(first, count));
            Y.Apply(V.SliceRows(first, count), result, beta: 1);
        }
    }
}

using System.Runtime.CompilerServices;

namespace MegCore.Kernels;

/// <summary>Reads chosen entries of L diag(w) Rᵀ without forming it.</summary>
internal static class EntrySampling
{
    /// <summary>Computes the entries in a range of rows. Their bits do not depend on the range.</summary>
    /// <param name="pattern">The positions to read.</param>
    /// <param name="left">L.</param>
    /// <param name="weights">w. If it is empty, the samples are zero.</param>
    /// <param name="right">R.</param>
    /// <param name="samples">One element for each entry of the whole pattern. It must overlap no input.</param>
    /// <param name="firstRow">The first row to sample.</param>
    /// <param name="rowCount">The number of rows to sample.</param>
    /// <param name="path">Overrides <see cref="Simd.Path"/>.</param>
    public static void Sample(
        SparsePattern pattern,
        ReadOnlyBlock<double> left,
        ReadOnlySpan<double> weights,
        ReadOnlyBlock<double> right,
        Span<double> samples,
        int firstRow,
        int rowCount,
        SimdPath? path = null)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(samples.Length, pattern.EntryCount);
        ArgumentOutOfRangeException.ThrowIfNotEqual(left.Columns, weights.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(right.Columns, weights.Length);
        ReadOnlySpan<int> bounds = pattern.RowBounds(firstRow, rowCount);
        if (weights.IsEmpty)
        {
            samples[bounds[0]..bounds[^1]].Clear();
            return;
        }

        ArgumentOutOfRangeException.ThrowIfNotEqual(left.Rows, pattern.RowCount);
        ArgumentOutOfRangeException.ThrowIfNotEqual(right.Rows, pattern.ColumnCount);
        var pass = new Pass
        {
            RowBounds = bounds,
            Columns = pattern.Columns,
            Left = left.SliceRows(firstRow, rowCount),
            Weights = weights,
            Right = right,
            Samples = samples,
        };
        Simd.Run(new TiledKernel<Pass>(pass, weights.Length), path);
    }

    private unsafe ref struct Pass : ITilePass
    {
        public ReadOnlySpan<int> RowBounds;
        public ReadOnlySpan<int> Columns;
        public ReadOnlyBlock<double> Left;
        public ReadOnlySpan<double> Weights;
        public ReadOnlyBlock<double> Right;
        public Span<double> Samples;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public readonly void Run<TLanes, TTile>(int firstColumn)
            where TLanes : unmanaged, ILanes<TLanes>
            where TTile : unmanaged, ITile<TTile, TLanes>
        {
            fixed (int* bounds = RowBounds, columns = Columns)
            fixed (double* left = Left.Elements, weights = Weights, right = Right.Elements, samples = Samples)
            {
                double* source = right + firstColumn;
                nint stride = Right.Stride;
                for (nint row = 0; row < Left.Rows; row++)
                {
                    TTile weighted = default;
                    weighted.Load(left + (row * Left.Stride) + firstColumn);
                    weighted.Multiply(weights + firstColumn);

                    for (nint entry = bounds[row], end = bounds[row + 1]; entry < end; entry++)
                    {
                        double part = weighted.Dot(source + (columns[entry] * stride)).Sum();
                        samples[entry] = firstColumn == 0 ? part : samples[entry] + part;
                    }
                }
            }
        }
    }
}

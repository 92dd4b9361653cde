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

        public readonly void Run<TLanes, TTile>(int firstColumn, nint overlap)
            where TLanes : unmanaged, ILanes<TLanes>
            where TTile : unmanaged, ITile<TTile, TLanes>
        {
            // The columns that the last register repeats get the weight 0 there, so that they count once.
            TTile tile = default;
            var weights = new Span<double>(&tile, sizeof(TTile) / sizeof(double));
            int head = weights.Length - TLanes.Count, rest = TLanes.Count - (int)overlap;
            Weights.Slice(firstColumn, head).CopyTo(weights);
            Weights.Slice(firstColumn + head, rest).CopyTo(weights[^rest..]);
            fixed (double* left = Left.Elements, right = Right.Elements, samples = Samples)
            {
                SampleRows<TLanes, TTile>(
                    left + firstColumn, (double*)&tile, right + firstColumn, samples, overlap, firstColumn > 0);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private readonly void SampleRows<TLanes, TTile>(
            double* left, double* weights, double* right, double* samples, nint overlap, bool accumulate)
            where TLanes : unmanaged, ILanes<TLanes>
            where TTile : unmanaged, ITile<TTile, TLanes>
        {
            fixed (int* bounds = RowBounds, columns = Columns)
            {
                nint stride = Right.Stride;
                for (nint row = 0; row < Left.Rows; row++, left += Left.Stride)
                {
                    TTile weighted = default;
                    weighted.Load(left, overlap);
                    weighted.Multiply(weights);

                    nint entry = bounds[row], end = bounds[row + 1];
                    if (sizeof(TTile) <= 4 * sizeof(TLanes) && !accumulate && end - entry >= 12)
                    {
                        // Adding up the lanes is most of a narrow tile's work, and four entries can share it.
                        for (; entry + 4 <= end; entry += 4)
                        {
                            TLanes.StoreSums(
                                samples + entry,
                                weighted.Dot(right + (columns[entry] * stride), overlap),
                                weighted.Dot(right + (columns[entry + 1] * stride), overlap),
                                weighted.Dot(right + (columns[entry + 2] * stride), overlap),
                                weighted.Dot(right + (columns[entry + 3] * stride), overlap));
                        }
                    }

                    for (; entry < end; entry++)
                    {
                        double part = weighted.Dot(right + (columns[entry] * stride), overlap).Sum();
                        samples[entry] = accumulate ? samples[entry] + part : part;
                    }
                }
            }
        }
    }
}

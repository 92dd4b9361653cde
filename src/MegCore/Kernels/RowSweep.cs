using System.Runtime.CompilerServices;

namespace MegCore.Kernels;

/// <summary>
/// One Gauss–Seidel sweep that raises ⟨S, R·Rᵀ⟩ over the R with unit rows. The best row r, given the others, points
/// along g = Σ Sᵢⱼ·Rⱼ; over-relaxation by ω turns it further, along ω·g/‖g‖ + (1 − ω)·r.
/// </summary>
internal static class RowSweep
{
    /// <summary>The width of R must be a multiple of this.</summary>
    public const int Padding = 8;

    /// <summary>Updates every row of R in turn.</summary>
    /// <param name="pattern">The positions of the symmetric S, none on the diagonal.</param>
    /// <param name="values">The entries of S, in the pattern's order.</param>
    /// <param name="rows">R.</param>
    /// <param name="relaxation">ω, below 2. With 0 nothing moves.</param>
    /// <param name="alignments">Receives each row's ⟨g, r⟩ from before its update.</param>
    /// <param name="scratch">Room for one row.</param>
    /// <param name="path">Overrides <see cref="Simd.Path"/>.</param>
    public static void Run(
        SparsePattern pattern,
        ReadOnlySpan<double> values,
        Block<double> rows,
        double relaxation,
        Span<double> alignments,
        Span<double> scratch,
        SimdPath? path = null)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, pattern.EntryCount);
        ArgumentOutOfRangeException.ThrowIfNotEqual(rows.Rows, pattern.RowCount);
        ArgumentOutOfRangeException.ThrowIfNotEqual(rows.Rows, pattern.ColumnCount);
        ArgumentOutOfRangeException.ThrowIfNotEqual(rows.Columns % Padding, 0);
        var kernel = new Kernel
        {
            Pattern = pattern,
            Values = values,
            Rows = rows,
            Relaxation = relaxation,
            Alignments = alignments[..rows.Rows],
            Pull = scratch[..rows.Columns],
        };
        Simd.Run(kernel, path);
    }

    private unsafe ref struct Kernel : IKernel
    {
        public SparsePattern Pattern;
        public ReadOnlySpan<double> Values;
        public Block<double> Rows;
        public double Relaxation;
        public Span<double> Alignments, Pull;

        public readonly void Run<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes>
        {
            int registers = Rows.Columns / TLanes.Count;
            if (registers % 4 == 0)
            {
                Sweep<TLanes, Tile<TLanes, Tile<TLanes, Tile<TLanes, Tile<TLanes>>>>>();
            }
            else if (registers % 3 == 0)
            {
                Sweep<TLanes, Tile<TLanes, Tile<TLanes, Tile<TLanes>>>>();
            }
            else if (registers % 2 == 0)
            {
                Sweep<TLanes, Tile<TLanes, Tile<TLanes>>>();
            }
            else
            {
                Sweep<TLanes, Tile<TLanes>>();
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private readonly void Sweep<TLanes, TTile>()
            where TLanes : unmanaged, ILanes<TLanes>
            where TTile : unmanaged, ITile<TTile, TLanes>
        {
            fixed (int* bounds = Pattern.RowStarts, columns = Pattern.Columns)
            fixed (double* values = Values, rows = Rows.Elements, alignments = Alignments, pull = Pull)
            {
                (nint width, nint stride, double ahead) = (Rows.Columns, Rows.Stride, Relaxation);
                nint cursor = 0, limit = Lookahead.LimitFor(Pattern.RowStarts, Rows);
                for (nint i = 0; i < Rows.Rows; i++)
                {
                    nint fetched = cursor;
                    for (nint first = 0; first < width; first += sizeof(TTile) / sizeof(double))
                    {
                        cursor = Lookahead.Advance<TTile>(fetched, bounds[i + 1], limit, columns, rows + first, stride);
                    }

                    double* row = rows + (i * stride);
                    TLanes squares = 0, products = 0;
                    for (nint first = 0; first < width; first += sizeof(TTile) / sizeof(double))
                    {
                        TTile sum = default;
                        for (nint entry = bounds[i], end = bounds[i + 1]; entry < end; entry++)
                        {
                            sum.AddScaled(values[entry], rows + (columns[entry] * stride) + first);
                        }

                        sum.Store(pull + first);
                        squares += sum.Dot(pull + first);
                        products += sum.Dot(row + first);
                    }

                    double length = Math.Sqrt(squares.Sum()), alignment = alignments[i] = products.Sum();
                    if (length > 1e-150)
                    {
                        double along = ahead / length, kept = 1 - ahead;
                        double scale = 1 / Math.Sqrt((ahead * ahead) + (kept * kept) + (2 * along * kept * alignment));
                        TLanes pullFactor = along * scale, rowFactor = kept * scale;
                        for (nint j = 0; j < width; j += TLanes.Count)
                        {
                            TLanes.MultiplyAdd(pullFactor, pull + j, rowFactor * TLanes.Load(row + j)).Store(row + j);
                        }
                    }
                }
            }
        }
    }
}

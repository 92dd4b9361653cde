using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using MegCore.Algebra;

namespace MegCore.Programs;

/// <summary>
/// One block's share of the Schur complement, Mᵢⱼ = ⟨Fⱼ, X·Fᵢ·Z⁻¹⟩. As in Fujisawa, Kojima and Nakata (1997), the
/// constraints go from sparse to dense, each meets only the earlier ones, and X·Fᵢ·Z⁻¹ is formed in full only where
/// that costs less than the entries that those need.
/// </summary>
internal sealed class BlockSchur
{
    // In flops of BLAS: one term of one entry, and the writing of an entry of a full product.
    private const double SampleCost = 40, WriteCost = 8;

    // So many constraints at once meet the earlier ones, which vectorises the sparse inner products.
    private static readonly int BatchSize = 2 * Vector<double>.Count;

    private readonly int _order;
    private readonly ConeScratch _scratch;
    private readonly int[] _constraints, _rows, _columns;

    // The entries of each constraint by position, and how many positions it and the earlier ones use.
    private readonly SparseRows _entries;
    private readonly int[] _reach;

    // Fᵢ = Σ p·qᵀ over its terms.
    private readonly SparseRows _left, _right;
    private readonly int[] _termStarts;

    /// <param name="order">The block's.</param>
    /// <param name="parts">The upper triangle of each constraint that reaches the block.</param>
    /// <param name="scratch">Shared with the other blocks.</param>
    public BlockSchur(int order, List<(int Constraint, List<MatrixEntry> Entries)> parts, ConeScratch scratch)
    {
        (_order, _scratch, parts) = (order, scratch, [.. parts.OrderBy(part => part.Entries.Count)]);
        (_constraints, _reach, _termStarts) = (new int[parts.Count], new int[parts.Count], new int[parts.Count + 1]);
        (var entries, var terms) = (new SparseRows.Builder(), new OuterProducts(order));
        (List<int> rows, List<int> columns) = ([], []);

        // One more than the number of each position that has been met.
        Block<double> numbers = new(scratch.First, order, order);
        numbers.Clear();
        for (int i = 0; i < parts.Count; i++)
        {
            foreach ((int row, int column, double value) in parts[i].Entries)
            {
                if (numbers[row, column] == 0)
                {
                    rows.Add(row);
                    columns.Add(column);
                    numbers[row, column] = rows.Count;
                }

                // A sample is the sum of an entry and its mirror image.
                entries.Add((int)numbers[row, column] - 1, row == column ? value / 2 : value);
            }

            entries.EndRow();
            terms.Add(CollectionsMarshal.AsSpan(parts[i].Entries));
            (_constraints[i], _reach[i], _termStarts[i + 1]) = (parts[i].Constraint, rows.Count, terms.Count);
        }

        (_rows, _columns, _entries) = ([.. rows], [.. columns], entries.Build(rows.Count));
        (_left, _right) = terms.Build();
        scratch.ReserveSamples((long)BatchSize * rows.Count);
    }

    /// <summary>The positions, on or above the diagonal, at which some constraint has an entry.</summary>
    public ReadOnlySpan<int> Rows => _rows;

    public ReadOnlySpan<int> Columns => _columns;

    /// <summary>The flops that X·F·Z⁻¹ takes at so many positions, by the cheaper formula.</summary>
    public static double CostOf(double order, double terms, double positions) =>
        Math.Min(
            SampleCost * terms * positions, (order * order * ((2 * terms) + WriteCost)) + (SampleCost * positions));

    public void AddTo(EnvelopeCholesky schur, ReadOnlyBlock<double> x, ReadOnlyBlock<double> inverse)
    {
        for (int first = 0; first < _constraints.Length; first += BatchSize)
        {
            int end = Math.Min(_constraints.Length, first + BatchSize);
            Span<double> samples = _scratch.Samples[..(_reach[end - 1] * BatchSize)];
            samples.Clear();
            for (int i = first; i < end; i++)
            {
                Sample(i, x, inverse, samples[(i - first)..]);
            }

            Meet(first, end, MemoryMarshal.Cast<double, Vector<double>>(samples), schur);
        }
    }

    private static void Combine(SparseRows terms, int first, ReadOnlyBlock<double> matrix, Block<double> result)
    {
        for (int t = 0; t < result.Rows; t++)
        {
            ReadOnlySpan<int> rows = terms.Columns(first + t);
            ReadOnlySpan<double> values = terms.Values(first + t);
            Span<double> sum = result.Row(t);
            TensorPrimitives.Multiply(matrix.Row(rows[0]), values[0], sum);
            for (int e = 1; e < rows.Length; e++)
            {
                TensorPrimitives.MultiplyAdd(matrix.Row(rows[e]), values[e], sum, sum);
            }
        }
    }

    /// <summary>Writes G + Gᵀ at the positions in reach, a batch apart, for G = X·Fᵢ·Z⁻¹ = Σ (X·p)·(Z⁻¹·q)ᵀ.</summary>
    private void Sample(int i, ReadOnlyBlock<double> x, ReadOnlyBlock<double> inverse, Span<double> samples)
    {
        (int n, int count, int stride) = (_order, _termStarts[i + 1] - _termStarts[i], BatchSize);
        Block<double> left = new(_scratch.First, count, n), right = new(_scratch.Second, count, n);
        Combine(_left, _termStarts[i], x, left);
        Combine(_right, _termStarts[i], inverse, right);
        ReadOnlySpan<int> rows = Rows[.._reach[i]], columns = Columns[..rows.Length];
        if (CostOf(n, count, rows.Length) < SampleCost * count * rows.Length)
        {
            Span<double> full = _scratch.Third;
            Dense.AdjointTimes<double>(left, right, new(full, n, n));
            for (int p = 0; p < rows.Length; p++)
            {
                samples[p * stride] = full[(rows[p] * n) + columns[p]] + full[(columns[p] * n) + rows[p]];
            }

            return;
        }

        for (int t = 0; t < count; t++)
        {
            ReadOnlySpan<double> u = left.Row(t), v = right.Row(t);
            for (int p = 0; p < rows.Length; p++)
            {
                samples[p * stride] += (u[rows[p]] * v[columns[p]]) + (u[columns[p]] * v[rows[p]]);
            }
        }
    }

    /// <summary>Adds the inner products of a batch's samples with every constraint that is not later.</summary>
    private void Meet(int first, int end, ReadOnlySpan<Vector<double>> samples, EnvelopeCholesky schur)
    {
        Span<Vector<double>> sums = stackalloc Vector<double>[2];
        Span<int> places = stackalloc int[end - first];
        ReadOnlySpan<int> placeOf = schur.Places, starts = _entries.Pattern.RowStarts;
        ReadOnlySpan<int> positions = _entries.Pattern.Columns;
        ReadOnlySpan<double> values = _entries.AllValues, amounts = MemoryMarshal.Cast<Vector<double>, double>(sums);
        for (int i = first; i < end; i++)
        {
            places[i - first] = placeOf[_constraints[i]];
        }

        for (int j = 0, e = 0; j < end; j++)
        {
            (Vector<double> low, Vector<double> high) = (default, default);
            for (int last = starts[j + 1]; e < last; e++)
            {
                (var value, int position) = (new Vector<double>(values[e]), 2 * positions[e]);
                low = Vector.MultiplyAddEstimate(value, samples[position], low);
                high = Vector.MultiplyAddEstimate(value, samples[position + 1], high);
            }

            (sums[0], sums[1], int earliest) = (low, high, Math.Max(0, j - first));
            schur.Add(places[earliest..], placeOf[_constraints[j]], amounts[earliest..]);
        }
    }
}

using System.Runtime.InteropServices;
using MegCore.Algebra;
using MegCore.Kernels;
using MegCore.Memory;

namespace MegCore.Programs;

/// <summary>Symmetric matrices Fₖ = Sₖ + Σ s·u·uᵀ of one order, in a few flat arrays. It is immutable.</summary>
internal sealed partial class MatrixFamily
{
    private readonly int[] _rows, _columns, _termStarts;
    private readonly double[] _scales;

    public int Order => Factors.ColumnCount;

    public int Count => Entries.RowCount;

    /// <summary>The row of each position in use. Positions are distinct, sorted, and have row ≤ column.</summary>
    public ReadOnlySpan<int> Rows => _rows;

    /// <summary>The column of each position.</summary>
    public ReadOnlySpan<int> Columns => _columns;

    /// <summary>Row k holds the entries of Sₖ, by position.</summary>
    public SparseRows Entries { get; }

    /// <summary>Each row is the u of one term, with its largest element between 1 and 2 in magnitude.</summary>
    public SparseRows Factors { get; }

    /// <summary>The s of each term.</summary>
    public ReadOnlySpan<double> Scales => _scales;

    /// <summary>The symmetric parts of matrices of one order.</summary>
    public static MatrixFamily Of(IReadOnlyList<LowRankPlusSparse> matrices)
    {
        MemoryBudget.RequireOrder(matrices[0].Order, "rows");
        var builder = new Builder(matrices[0].Order, matrices.Count, matrices.Sum(matrix => matrix.Values.Length));
        var entries = new MatrixEntry[matrices.Max(matrix => matrix.Values.Length)];
        foreach (LowRankPlusSparse matrix in matrices)
        {
            for (int e = 0; e < matrix.Values.Length; e++)
            {
                (int row, int column) = (matrix.Rows[e], matrix.Columns[e]);
                entries[e] = MatrixEntry.At(row, column, matrix.Values[e] / (row == column ? 1 : 2));
            }

            builder.AddTerms(new(matrix.Factor, matrix.Order, matrix.Scales.Length), matrix.Scales);
            builder.EndMatrix(entries.AsSpan(0, matrix.Values.Length));
        }

        return new(builder);
    }

    /// <summary>Matrices from checked entries in any order, each of which stands for its mirror image too.</summary>
    public static MatrixFamily Of(
        int order,
        int count,
        ReadOnlySpan<int> matrices,
        ReadOnlySpan<int> rows,
        ReadOnlySpan<int> columns,
        ReadOnlySpan<double> values,
        ReadOnlySpan<int> termMatrices = default,
        ReadOnlySpan<double> termVectors = default,
        ReadOnlySpan<double> termScales = default)
    {
        MemoryBudget.RequireOrder(order, "rows");
        ILookup<int, int> terms = termMatrices.ToArray().Index().ToLookup(term => term.Item, term => term.Index);
        int[] starts = SparsePattern.BucketEnds(matrices, count);
        var entries = new MatrixEntry[values.Length];
        for (int e = values.Length - 1; e >= 0; e--)
        {
            entries[--starts[matrices[e]]] = MatrixEntry.At(rows[e], columns[e], values[e]);
        }

        var builder = new Builder(order, count, values.Length);
        for (int k = 0; k < count; k++)
        {
            foreach (int t in terms[k])
            {
                builder.AddTerms(new(termVectors.Slice(t * order, order), order, 1), termScales.Slice(t, 1));
            }

            builder.EndMatrix(entries.AsSpan(starts[k]..starts[k + 1]));
        }

        return new(builder);
    }

    /// <summary>The same family, but that some matrices are replaced.</summary>
    public MatrixFamily With(IReadOnlyDictionary<int, MatrixEntry[]> replacements) => Rebuild(replacements, []);

    /// <summary>The matrices D·Fₖ·D, for a diagonal D.</summary>
    public MatrixFamily Scaled(double[] diagonal) => Rebuild(new Dictionary<int, MatrixEntry[]>(), diagonal);

    /// <summary>The entries of a matrix with its terms written out, in a list that may be reused.</summary>
    public Span<MatrixEntry> Expand(int matrix, List<MatrixEntry> entries)
    {
        ListSparsePart(matrix, entries);
        for ((int term, int end) = TermsOf(matrix); term < end; term++)
        {
            ReadOnlySpan<int> support = Factors.Columns(term);
            ReadOnlySpan<double> u = Factors.Values(term);
            for (int i = 0; i < u.Length; i++)
            {
                for (int j = i; j < u.Length; j++)
                {
                    entries.Add(MatrixEntry.At(support[i], support[j], _scales[term] * u[i] * u[j]));
                }
            }
        }

        return HasTerms(matrix)
            ? MatrixEntry.Merge(CollectionsMarshal.AsSpan(entries))
            : CollectionsMarshal.AsSpan(entries);
    }

    /// <summary>The entries that the terms of a matrix would take, if they were written out.</summary>
    public double EntriesInTermsOf(int matrix)
    {
        double count = 0;
        for ((int term, int end) = TermsOf(matrix); term < end; term++)
        {
            count += Factors.Values(term).Length * (Factors.Values(term).Length + 1.0) / 2;
        }

        return count;
    }

    /// <summary>Σ |Fᵢⱼ|·ρᵢ·ρⱼ, which bounds |⟨F, X⟩| for every X ⪰ 0 with Xᵢᵢ ≤ ρᵢ².</summary>
    public double SizeOf(int matrix, ReadOnlySpan<double> roots)
    {
        ReadOnlySpan<int> positions = Entries.Columns(matrix);
        ReadOnlySpan<double> values = Entries.Values(matrix);
        double size = 0;
        for (int e = 0; e < positions.Length; e++)
        {
            (int row, int column) = (_rows[positions[e]], _columns[positions[e]]);
            size += (row == column ? 1 : 2) * Math.Abs(values[e]) * roots[row] * roots[column];
        }

        for ((int term, int end) = TermsOf(matrix); term < end; term++)
        {
            ReadOnlySpan<int> support = Factors.Columns(term);
            ReadOnlySpan<double> u = Factors.Values(term);
            double sum = 0;
            for (int i = 0; i < u.Length; i++)
            {
                sum += Math.Abs(u[i]) * roots[support[i]];
            }

            size += Math.Abs(_scales[term]) * sum * sum;
        }

        return size;
    }

    /// <summary>Adds a multiple of the magnitudes of the parts that make up each diagonal entry.</summary>
    public void AddDiagonalMagnitudes(int matrix, double multiple, Span<double> sums)
    {
        ReadOnlySpan<int> positions = Entries.Columns(matrix);
        for (int e = 0; e < positions.Length; e++)
        {
            sums[_rows[positions[e]]] += IsDiagonal(positions[e]) ? multiple * Math.Abs(Entries.Values(matrix)[e]) : 0;
        }

        for ((int term, int end) = TermsOf(matrix); term < end; term++)
        {
            ReadOnlySpan<double> u = Factors.Values(term);
            for (int i = 0; i < u.Length; i++)
            {
                sums[Factors.Columns(term)[i]] += multiple * Math.Abs(_scales[term]) * u[i] * u[i];
            }
        }
    }

    /// <summary>The terms of a matrix are consecutive.</summary>
    public (int First, int End) TermsOf(int matrix) => (_termStarts[matrix], _termStarts[matrix + 1]);

    public bool HasTerms(int matrix) => _termStarts[matrix] < _termStarts[matrix + 1];

    public bool IsDiagonal(int position) => _rows[position] == _columns[position];

    public double TraceOf(int matrix)
    {
        ReadOnlySpan<int> positions = Entries.Columns(matrix);
        ReadOnlySpan<double> values = Entries.Values(matrix);
        double trace = 0;
        for (int e = 0; e < positions.Length; e++)
        {
            trace += IsDiagonal(positions[e]) ? values[e] : 0;
        }

        for ((int term, int end) = TermsOf(matrix); term < end; term++)
        {
            trace += _scales[term] * Scalar.Dot(Factors.Values(term), Factors.Values(term));
        }

        return trace;
    }

    private void ListSparsePart(int matrix, List<MatrixEntry> entries)
    {
        entries.Clear();
        ReadOnlySpan<int> positions = Entries.Columns(matrix);
        ReadOnlySpan<double> values = Entries.Values(matrix);
        for (int e = 0; e < positions.Length; e++)
        {
            entries.Add(new(_rows[positions[e]], _columns[positions[e]], values[e]));
        }
    }
}

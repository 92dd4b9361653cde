using System.Numerics.Tensors;
using MegCore.Kernels;

namespace MegCore.Programs;

/// <summary>
/// The finest diagonal blocks that hold every matrix of a program: the connected components of their joint pattern.
/// Nothing sees X outside them, so it may be taken as 0 there. A block's rows need not be consecutive.
/// </summary>
internal sealed class BlockStructure
{
    private readonly int[] _blocks, _places, _starts, _rows;

    private BlockStructure(int[] blocks, int count)
    {
        (_blocks, _places, _rows) = (blocks, new int[blocks.Length], new int[blocks.Length]);
        _starts = SparsePattern.BucketEnds(blocks, count);
        for (int row = blocks.Length - 1; row >= 0; row--)
        {
            _rows[_places[row] = --_starts[blocks[row]]] = row;
        }

        LargestOrder = Enumerable.Range(0, count).Max(OrderOf);
    }

    public int Order => _blocks.Length;

    public int Count => _starts.Length - 1;

    public int LargestOrder { get; }

    public static BlockStructure Whole(int order) => new(new int[order], 1);

    public static BlockStructure Of(MatrixFamily family)
    {
        int[] parents = [.. Enumerable.Range(0, family.Order)];
        for (int position = 0; position < family.Rows.Length; position++)
        {
            Join(parents, family.Rows[position], family.Columns[position]);
        }

        for (int term = 0; term < family.Scales.Length; term++)
        {
            foreach (int row in family.Factors.Columns(term))
            {
                Join(parents, row, family.Factors.Columns(term)[0]);
            }
        }

        // A parent precedes its children, so it has its block by the time that they ask.
        int count = 0;
        for (int row = 0; row < parents.Length; row++)
        {
            parents[row] = parents[row] == row ? count++ : parents[parents[row]];
        }

        return new(parents, count);
    }

    public int BlockOf(int row) => _blocks[row];

    /// <summary>Where a row stands in its block.</summary>
    public int PlaceOf(int row) => _places[row] - _starts[_blocks[row]];

    public int OrderOf(int block) => _starts[block + 1] - _starts[block];

    public ReadOnlySpan<int> RowsOf(int block) => _rows.AsSpan(_starts[block], OrderOf(block));

    /// <summary>Row k holds Σ |Fᵢⱼ| over each block that Fₖ reaches.</summary>
    public SparseRows SizesOf(MatrixFamily family)
    {
        var sizes = new SparseRows.Builder();
        double[] sums = new double[Count];
        List<int> reached = [];
        void Add(int row, double size)
        {
            if (sums[_blocks[row]] == 0 && size > 0)
            {
                reached.Add(_blocks[row]);
            }

            sums[_blocks[row]] += size;
        }

        for (int k = 0; k < family.Count; k++)
        {
            ReadOnlySpan<int> positions = family.Entries.Columns(k);
            ReadOnlySpan<double> values = family.Entries.Values(k);
            for (int e = 0; e < positions.Length; e++)
            {
                Add(family.Rows[positions[e]], (family.IsDiagonal(positions[e]) ? 1 : 2) * Math.Abs(values[e]));
            }

            for ((int term, int end) = family.TermsOf(k); term < end; term++)
            {
                double sum = TensorPrimitives.SumOfMagnitudes(family.Factors.Values(term));
                Add(family.Factors.Columns(term)[0], Math.Abs(family.Scales[term]) * sum * sum);
            }

            reached.Sort();
            foreach (int block in reached)
            {
                sizes.Add(block, sums[block]);
                sums[block] = 0;
            }

            sizes.EndRow();
            reached.Clear();
        }

        return sizes.Build(Count);
    }

    private static void Join(int[] parents, int one, int other)
    {
        (one, other) = (RootOf(parents, one), RootOf(parents, other));
        parents[Math.Max(one, other)] = Math.Min(one, other);
    }

    private static int RootOf(int[] parents, int row)
    {
        while (parents[row] != row)
        {
            row = parents[row] = parents[parents[row]];
        }

        return row;
    }
}

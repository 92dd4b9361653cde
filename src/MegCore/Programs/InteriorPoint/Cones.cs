namespace MegCore.Programs;

/// <summary>Deals the entries of a <see cref="ConicForm"/>'s constraints out to its cones.</summary>
internal static class Cones
{
    /// <summary>The cones, and the envelope of the Schur complement that they add up to.</summary>
    public static (ICone[] Cones, Envelope Envelope) Of(ConicForm form, ConeScratch scratch)
    {
        int[] blocks = [.. Enumerable.Range(0, form.Blocks.Count).Where(block => form.Blocks.OrderOf(block) > 1)];
        int[] offsets = Array.ConvertAll(blocks, form.OffsetOf);
        var parts = Array.ConvertAll(blocks, _ => new List<(int Constraint, List<MatrixEntry> Entries)>());
        (var linear, var groups) = (new SparseRows.Builder(), new SparseRows.Builder());
        for (int k = 0; k < form.Sides.Length; k++)
        {
            ReadOnlySpan<int> indices = form.Constraints.Columns(k);
            ReadOnlySpan<double> values = form.Constraints.Values(k);
            for (int e = 0; e < indices.Length; e++)
            {
                if (indices[e] >= form.FirstLinear)
                {
                    linear.Add(indices[e] - form.FirstLinear, values[e]);
                    groups.Add(blocks.Length + indices[e] - form.FirstLinear, 1);
                    continue;
                }

                int cone = Array.BinarySearch(offsets, indices[e]) is var found && found >= 0 ? found : ~found - 1;
                if (parts[cone] is not [.., var last] || last.Constraint != k)
                {
                    parts[cone].Add((k, []));
                    groups.Add(cone, 1);
                }

                (int row, int column) = Math.DivRem(indices[e] - offsets[cone], form.Blocks.OrderOf(blocks[cone]));
                if (row <= column)
                {
                    parts[cone][^1].Entries.Add(new(row, column, values[e]));
                }
            }

            linear.EndRow();
            groups.EndRow();
        }

        int scalars = form.Length - form.FirstLinear;
        ICone[] cones =
        [
            new LinearCone(form, linear.Build(scalars).Transpose()),
            .. blocks.Select((block, cone) =>
                new SemidefiniteCone(form, block, new(form.Blocks.OrderOf(block), parts[cone], scratch), scratch)),
        ];
        return (cones, new(groups.Build(blocks.Length + scalars)));
    }
}

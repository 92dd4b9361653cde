using System.Runtime.InteropServices;
using MegCore.Algebra;

namespace MegCore.Programs;

/// <summary>Finds the diagonal blocks of a sparse matrix that are s·u·uᵀ plus a diagonal, in linear time.</summary>
internal sealed class RankOneFinder(Action<double, ReadOnlySpan<int>, ReadOnlySpan<double>> found)
{
    // Below this order the entries cost no more than the factor.
    private const int SmallestOrder = 4;
    private const double Tolerance = 4 * Scalar.Epsilon;

    // How far s·uᵢ² may exceed the entries, since what the diagonal takes back from it is lost to rounding.
    private const double LargestExcess = 4;

    private readonly List<int> _support = [];
    private readonly List<double> _factor = [];
    private readonly List<MatrixEntry> _diagonal = [];
    private double _scale;

    /// <summary>Reports the terms in merged entries, and takes them out in place.</summary>
    /// <returns>The leading part that holds what is left.</returns>
    public Span<MatrixEntry> Extract(Span<MatrixEntry> entries)
    {
        int kept = 0;
        for (int start = 0, end; start < entries.Length; start = end)
        {
            // A block ends at the first row that no earlier entry reaches.
            int reach = entries[start].Column;
            for (end = start + 1; end < entries.Length && entries[end].Row <= reach; end++)
            {
                reach = Math.Max(reach, entries[end].Column);
            }

            ReadOnlySpan<MatrixEntry> block = entries[start..end];
            if (TryFit(block) && TrySubtract(block))
            {
                found(_scale, CollectionsMarshal.AsSpan(_support), CollectionsMarshal.AsSpan(_factor));
                block = CollectionsMarshal.AsSpan(_diagonal);
            }

            block.CopyTo(entries[kept..]);
            kept += block.Length;
        }

        return entries[..kept];
    }

    private static bool Agree(double entry, double model) => Math.Abs(entry - model) <= Tolerance * Math.Abs(entry);

    /// <summary>Takes u from the first row, with u₀ = 1, and s from three entries off the diagonal.</summary>
    private bool TryFit(ReadOnlySpan<MatrixEntry> block)
    {
        int first = block[0].IsDiagonal ? 1 : 0, end = first;
        while (end < block.Length && block[end].Row == block[0].Row)
        {
            end++;
        }

        long order = end - first + 1;
        if (order < SmallestOrder || block.Length < order * (order - 1) / 2)
        {
            return false;
        }

        // s = A₀₁·A₀₂/A₁₂, which A₀₀ gives with less rounding unless a diagonal has been added.
        _scale = block[first].Value * (block[first + 1].Value / block[block[end].IsDiagonal ? end + 1 : end].Value);
        _scale = block[0].IsDiagonal && Agree(block[0].Value, _scale) ? block[0].Value : _scale;
        _support.Clear();
        _factor.Clear();
        _support.Add(block[0].Row);
        _factor.Add(1);
        foreach (MatrixEntry entry in block[first..end])
        {
            _support.Add(entry.Column);
            _factor.Add(entry.Value / _scale);
        }

        return true;
    }

    /// <summary>Checks every entry against the fit, and keeps what remains on the diagonal.</summary>
    private bool TrySubtract(ReadOnlySpan<MatrixEntry> block)
    {
        _diagonal.Clear();
        int next = 0;
        double largestEntry = 0, largestSquare = 0;
        for (int i = 0; i < _support.Count; i++)
        {
            for (int j = i; j < _support.Count; j++)
            {
                var model = new MatrixEntry(_support[i], _support[j], _scale * _factor[i] * _factor[j]);
                double entry = next < block.Length && block[next].CompareTo(model) == 0 ? block[next++].Value : 0;
                largestEntry = Math.Max(largestEntry, Math.Abs(entry));
                largestSquare = Math.Max(largestSquare, Math.Abs(model.Value));
                if (Agree(entry, model.Value))
                {
                    continue;
                }

                double rest = entry - model.Value;
                if (i != j || !Agree(entry, model.Value + rest))
                {
                    return false;
                }

                _diagonal.Add(model with { Value = rest });
            }
        }

        return next == block.Length && largestSquare / LargestExcess <= largestEntry;
    }
}

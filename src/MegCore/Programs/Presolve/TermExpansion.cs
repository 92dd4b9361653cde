using MegCore.Algebra;

namespace MegCore.Programs;

/// <summary>
/// The constraints' entries, low-rank parts included, at a number of positions that is linear in their size: those of
/// the sparse parts, the diagonal, and a sample of the others from the support of each term.
/// </summary>
internal sealed class TermExpansion
{
    private const int SamplesPerRow = 3, SamplesPerTerm = 2;

    private readonly MatrixFamily _family;
    private readonly List<int>[] _positionsInRow;
    private readonly List<int> _columns;
    private readonly HashSet<(int Row, int Column)> _taken = [];
    private readonly Random _random = new(1);
    private readonly double[] _scattered;

    // Many dense terms beside a large pattern would take the product of their sizes.
    private long _workLeft;

    public TermExpansion(MatrixFamily family)
    {
        (_family, _scattered) = (family, new double[family.Order]);
        _workLeft = 10_000_000 + (16L * (family.Entries.EntryCount + family.Factors.EntryCount));
        _positionsInRow = [.. Enumerable.Range(0, family.Order).Select(_ => new List<int>())];
        _columns = new(family.Rows.Length);
        for (int position = 0; position < family.Rows.Length; position++)
        {
            TryTake(family.Rows[position], family.Columns[position]);
        }

        for (int row = 0; row < family.Order; row++)
        {
            TryTake(row, row);
        }
    }

    /// <summary>A row for each constraint, and I at the same positions. Null if that is too much work.</summary>
    public (SparseRows Constraints, double[] Identity)? Expand()
    {
        for (int term = _family.TermsOf(0).End; term < _family.Scales.Length && _workLeft > 0; term++)
        {
            Sample(_family.Factors.Columns(term));
        }

        var constraints = new SparseRows.Builder();
        var sums = new (double Value, double Size)[_columns.Count];
        List<int> touched = [];
        void Add(int position, double value)
        {
            if (sums[position].Size == 0 && value != 0)
            {
                touched.Add(position);
            }

            sums[position] = (sums[position].Value + value, sums[position].Size + Math.Abs(value));
        }

        for (int k = 1; k < _family.Count && _workLeft > 0; k++)
        {
            Visit(k, Add);
            foreach (int position in touched)
            {
                // What rounding leaves of parts that cancel would pass for an equation.
                if (Math.Abs(sums[position].Value) > 8 * Scalar.Epsilon * sums[position].Size)
                {
                    constraints.Add(position, sums[position].Value);
                }

                sums[position] = default;
            }

            touched.Clear();
            constraints.EndRow();
        }

        double[] identity = new double[_columns.Count];
        for (int row = 0; row < _family.Order; row++)
        {
            identity[_positionsInRow[row].First(position => _columns[position] == row)] = 1;
        }

        return _workLeft > 0 ? (constraints.Build(_columns.Count), identity) : null;
    }

    private bool IsSample(int position) => position >= _family.Rows.Length;

    private bool TryTake(int row, int column)
    {
        if (!_taken.Add((Math.Min(row, column), Math.Max(row, column))))
        {
            return false;
        }

        _positionsInRow[Math.Min(row, column)].Add(_columns.Count);
        _columns.Add(Math.Max(row, column));
        return true;
    }

    /// <summary>Takes new positions in the support: a few for each row, and some that are the term's own.</summary>
    private void Sample(ReadOnlySpan<int> support)
    {
        for (int i = 0, first = _random.Next(support.Length), taken = 0; i < support.Length; i++)
        {
            int row = support[(first + i) % support.Length], present = 0;
            List<int> positions = _positionsInRow[row];
            for (int p = positions.Count - 1; p >= 0 && IsSample(positions[p]) && present < SamplesPerRow; p--)
            {
                present += support.BinarySearch(_columns[positions[p]]) >= 0 ? 1 : 0;
                _workLeft--;
            }

            if (present < SamplesPerRow || taken < SamplesPerTerm)
            {
                int start = _random.Next(support.Length), tried = 0;
                while (tried < support.Length && !TryTake(row, support[(start + tried) % support.Length]))
                {
                    tried++;
                }

                taken += tried < support.Length ? 1 : 0;
                _workLeft -= tried;
            }
        }
    }

    /// <summary>Reports what each part of a matrix adds at each position.</summary>
    private void Visit(int matrix, Action<int, double> add)
    {
        ReadOnlySpan<int> positions = _family.Entries.Columns(matrix);
        for (int e = 0; e < positions.Length; e++)
        {
            add(positions[e], _family.Entries.Values(matrix)[e]);
        }

        for ((int term, int end) = _family.TermsOf(matrix); term < end && _workLeft > 0; term++)
        {
            ReadOnlySpan<int> support = _family.Factors.Columns(term);
            ReadOnlySpan<double> u = _family.Factors.Values(term);
            for (int i = u.Length - 1; i >= 0; i--)
            {
                _scattered[support[i]] = u[i];
                _workLeft -= _positionsInRow[support[i]].Count;
                foreach (int position in _positionsInRow[support[i]])
                {
                    add(position, _family.Scales[term] * u[i] * _scattered[_columns[position]]);
                }
            }

            foreach (int row in support)
            {
                _scattered[row] = 0;
            }
        }
    }
}

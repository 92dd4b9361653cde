namespace MegCore.Programs;

/// <summary>
/// Writes sparse symmetric matrices as short sums Σ p·qᵀ. Each row that is not empty gives a term. But where a few rows
/// and their columns hold all entries, as in a Lyapunov inequality, F = H + Hᵀ needs only two terms for each of those.
/// </summary>
internal sealed class OuterProducts(int order)
{
    private readonly SparseRows.Builder _left = new(), _right = new();
    private readonly int[] _degrees = new int[order];
    private readonly List<MatrixEntry> _listed = [];

    /// <summary>The terms of all matrices so far.</summary>
    public int Count => _left.RowCount;

    /// <summary>Adds the terms of a matrix, given its upper triangle.</summary>
    public void Add(ReadOnlySpan<MatrixEntry> entries)
    {
        int rows = 0;
        foreach ((int row, int column, _) in entries)
        {
            rows += (_degrees[row]++ == 0 ? 1 : 0) + (row != column && _degrees[column]++ == 0 ? 1 : 0);
        }

        // H takes each entry into the fuller of its two rows.
        _listed.Clear();
        foreach ((int row, int column, double value) in entries)
        {
            _listed.Add(_degrees[row] >= _degrees[column]
                ? new(row, column, row == column ? value / 2 : value)
                : new(column, row, value));
        }

        bool isHalf = 2 * _listed.DistinctBy(entry => entry.Row).Count() < rows;
        if (!isHalf)
        {
            _listed.Clear();
            foreach (MatrixEntry entry in entries)
            {
                _listed.AddRange(entry.IsDiagonal ? [entry] : [entry, new(entry.Column, entry.Row, entry.Value)]);
            }
        }

        _listed.Sort();
        AddRows(_left, _right);
        if (isHalf)
        {
            AddRows(_right, _left);
        }

        foreach ((int row, int column, _) in entries)
        {
            _degrees[row] = _degrees[column] = 0;
        }
    }

    /// <summary>Each p, and each q.</summary>
    public (SparseRows Left, SparseRows Right) Build() => (_left.Build(order), _right.Build(order));

    private void AddRows(SparseRows.Builder axes, SparseRows.Builder rows)
    {
        for (int e = 0; e < _listed.Count; e++)
        {
            rows.Add(_listed[e].Column, _listed[e].Value);
            if (e + 1 == _listed.Count || _listed[e + 1].Row != _listed[e].Row)
            {
                rows.EndRow();
                axes.AddRow([_listed[e].Row], [1]);
            }
        }
    }
}

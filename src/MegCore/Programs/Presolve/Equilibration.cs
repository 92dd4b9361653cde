namespace MegCore.Programs;

/// <summary>
/// A unit for the variables of each block: the size at which they begin to matter to a constraint. Units spread from
/// the right sides, through the constraints that have none, in a breadth-first search. Unlike an iteration that stops
/// early, this follows a change in the units of a constraint or a block exactly.
/// </summary>
internal sealed class Equilibration
{
    // The balancing ends when no unit changes by more than this share, or after so many rounds.
    private const double Settled = 0.01;
    private const int MostRounds = 100;

    private readonly SparseRows _sizes, _users;
    private readonly double[] _rowSizes, _units;
    private readonly double _quantile;

    private Equilibration(SparseRows sizes, SparseRows users, double[] sides, double quantile) =>
        (_sizes, _users, _rowSizes, _units, _quantile) =
            (sizes, users, [0, .. sides], new double[users.RowCount], quantile);

    /// <param name="sizes">Those of the cost and of each constraint, block by block.</param>
    /// <param name="users">Their transpose.</param>
    /// <param name="sides">The magnitude of each right side.</param>
    /// <param name="quantile">Which of the units that a block's constraints suggest is taken: 0 for the least.</param>
    public static double[] FindUnits(SparseRows sizes, SparseRows users, double[] sides, double quantile)
    {
        var search = new Equilibration(sizes, users, sides, quantile);
        double[] units = search._units;
        search.Spread([.. Enumerable.Range(1, sides.Length).Where(k => sides[k - 1] > 0)]);

        // What no right side reaches is a cone, which has no size of its own. Only its cost can give it one.
        double cost = sizes.Dot(0, units) is > 0 and double known ? known : 1;
        for (int e = 0; e < sizes.Columns(0).Length; e++)
        {
            search.Seed(sizes.Columns(0)[e], cost / sizes.Values(0)[e]);
        }

        for (int block = 0; block < units.Length; block++)
        {
            search.Seed(block, 1);
        }

        return units;
    }

    /// <summary>
    /// Evens out what the search's paths have compounded, by Sinkhorn and Knopp's iteration (1967): the terms of each
    /// constraint, and those of each block, get the same mean.
    /// </summary>
    public static void Balance(SparseRows sizes, SparseRows users, double[] sides, double[] units)
    {
        double[] inverseMeans = new double[sizes.RowCount];
        double change = double.PositiveInfinity;
        for (int round = 0; round < MostRounds && change > Settled; round++)
        {
            for (int k = 1; k < sizes.RowCount; k++)
            {
                int terms = sizes.Columns(k).Length + (sides[k - 1] > 0 ? 1 : 0);
                inverseMeans[k] = terms / (sizes.Dot(k, units) + sides[k - 1] + double.Epsilon);
            }

            change = 0;
            for (int block = 0; block < units.Length; block++)
            {
                int count = users.Columns(block).Length - (users.Columns(block) is [0, ..] ? 1 : 0);
                double unit = count == 0 ? units[block] : Tame(count / users.Dot(block, inverseMeans));
                (change, units[block]) = (Math.Max(change, Math.Abs(Math.Log(unit / units[block]))), unit);
            }
        }
    }

    // A long chain of ratios must not overflow.
    private static double Tame(double size) => Math.Clamp(size, 1e-140, 1e140);

    private void Seed(int block, double unit)
    {
        if (_units[block] == 0)
        {
            _units[block] = Tame(unit);
            Spread(SizeRowsOf([block]));
        }
    }

    private void Spread(List<int> rows)
    {
        while (rows.Count > 0)
        {
            rows = SizeRowsOf(SizeBlocksOf(rows));
        }
    }

    private List<int> SizeBlocksOf(List<int> rows)
    {
        (List<int> blocks, List<double> suggestions) = ([], []);
        foreach (int row in rows)
        {
            foreach (int block in _sizes.Columns(row))
            {
                if (_units[block] > 0)
                {
                    continue;
                }

                // The blocks of a constraint share its size equally.
                ReadOnlySpan<int> users = _users.Columns(block);
                suggestions.Clear();
                for (int e = 0; e < users.Length; e++)
                {
                    if (_rowSizes[users[e]] is > 0 and double size)
                    {
                        suggestions.Add(size / _sizes.Columns(users[e]).Length / _users.Values(block)[e]);
                    }
                }

                suggestions.Sort();
                _units[block] = Tame(suggestions[(int)(_quantile * suggestions.Count)]);
                blocks.Add(block);
            }
        }

        return blocks;
    }

    private List<int> SizeRowsOf(List<int> blocks)
    {
        List<int> rows = [];
        foreach (int block in blocks)
        {
            foreach (int row in _users.Columns(block))
            {
                if (row > 0 && _rowSizes[row] == 0)
                {
                    _rowSizes[row] = Math.Max(double.Epsilon, _sizes.Dot(row, _units));
                    rows.Add(row);
                }
            }
        }

        return rows;
    }
}

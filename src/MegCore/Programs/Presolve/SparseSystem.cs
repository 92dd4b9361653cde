namespace MegCore.Programs;

/// <summary>
/// Proposes a solution of sparse equations A·y = b of any shape and rank, which the caller must check. It solves the
/// triangular part by substitution, and what is left by least squares.
/// </summary>
internal sealed class SparseSystem
{
    private readonly SparseRows _equations, _unknowns;
    private readonly double[] _rightSides, _solution;

    // How many open unknowns each open equation has, and the other way round. A closed one has 0 or less.
    private readonly int[] _unknownCounts, _equationCounts;
    private readonly Queue<int> _singleEquations = [], _singleUnknowns = [];

    private SparseSystem(SparseRows unknowns, double[] rightSides)
    {
        (_unknowns, _equations, _rightSides) = (unknowns, unknowns.Transpose(), rightSides);
        _solution = new double[unknowns.RowCount];
        _unknownCounts = CountEntries(_equations, _singleEquations);
        _equationCounts = CountEntries(_unknowns, _singleUnknowns);
    }

    /// <param name="unknowns">Aᵀ: a row for each unknown, without zeros.</param>
    /// <param name="rightSides">b.</param>
    public static double[] Solve(SparseRows unknowns, double[] rightSides) =>
        new SparseSystem(unknowns, rightSides).Solve();

    private static int[] CountEntries(SparseRows matrix, Queue<int> singles)
    {
        int[] counts = new int[matrix.RowCount];
        for (int row = 0; row < counts.Length; row++)
        {
            if ((counts[row] = matrix.Columns(row).Length) == 1)
            {
                singles.Enqueue(row);
            }
        }

        return counts;
    }

    private static void CountDown(ReadOnlySpan<int> indices, int[] counts, Queue<int> singles)
    {
        foreach (int index in indices)
        {
            if (--counts[index] == 1)
            {
                singles.Enqueue(index);
            }
        }
    }

    private static int FirstOpen(ReadOnlySpan<int> indices, int[] counts)
    {
        int place = 0;
        while (counts[indices[place]] <= 0)
        {
            place++;
        }

        return indices[place];
    }

    private double[] Solve()
    {
        // An equation with one unknown fixes it.
        while (_singleEquations.TryDequeue(out int equation))
        {
            if (_unknownCounts[equation] == 1)
            {
                int unknown = FirstOpen(_equations.Columns(equation), _equationCounts);
                Substitute(equation, unknown);
                _equationCounts[unknown] = 0;
                CountDown(_unknowns.Columns(unknown), _unknownCounts, _singleEquations);
            }
        }

        // An unknown in one equation can satisfy it, whatever the others turn out to be.
        Stack<(int Equation, int Unknown)> deferred = [];
        while (_singleUnknowns.TryDequeue(out int unknown))
        {
            if (_equationCounts[unknown] == 1)
            {
                int equation = FirstOpen(_unknowns.Columns(unknown), _unknownCounts);
                deferred.Push((equation, unknown));
                _unknownCounts[equation] = 0;
                CountDown(_equations.Columns(equation), _equationCounts, _singleUnknowns);
            }
        }

        SolveCore();
        foreach ((int equation, int unknown) in deferred)
        {
            Substitute(equation, unknown);
        }

        return _solution;
    }

    private void Substitute(int equation, int unknown) => _solution[unknown] =
        Residual(equation) / _equations.Values(equation)[_equations.Columns(equation).IndexOf(unknown)];

    private double Residual(int equation)
    {
        ReadOnlySpan<int> unknowns = _equations.Columns(equation);
        ReadOnlySpan<double> values = _equations.Values(equation);
        DoubleDouble residual = _rightSides[equation];
        for (int e = 0; e < unknowns.Length; e++)
        {
            residual += (DoubleDouble)(-values[e]) * _solution[unknowns[e]];
        }

        return residual.Value;
    }

    /// <summary>Least squares on the open equations and unknowns, repeated on the exact residual.</summary>
    private void SolveCore()
    {
        int[] equations = [.. Enumerable.Range(0, _unknownCounts.Length).Where(e => _unknownCounts[e] > 0)];
        int[] unknowns = [.. Enumerable.Range(0, _equationCounts.Length).Where(u => _equationCounts[u] > 0)];
        if (equations.All(equation => Residual(equation) == 0))
        {
            return;
        }

        var core = new LeastSquares(_equations.Select(equations).Transpose().Select(unknowns));
        double[] step = new double[unknowns.Length];
        for (int round = 0; round < 3 && core.TrySolve(Array.ConvertAll(equations, Residual), step); round++)
        {
            for (int i = 0; i < unknowns.Length; i++)
            {
                _solution[unknowns[i]] += step[i];
            }
        }
    }
}

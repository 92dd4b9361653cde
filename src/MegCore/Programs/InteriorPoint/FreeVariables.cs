using MegCore.Algebra;

namespace MegCore.Programs;

/// <summary>Two blocks of order 1 that every matrix sees only through x₊ − ratio·x₋.</summary>
internal readonly record struct FreePair(int Positive, int Negative, double Ratio);

/// <summary>
/// Finds the free variables that were written as a difference. Kept apart, both halves would grow without limit, and
/// the dual would have no interior.
/// </summary>
internal static class FreeVariables
{
    public static List<FreePair> Find(Presolved problem)
    {
        // A bound on the trace sees their sum.
        List<FreePair> pairs = [];
        if (problem.Constraint.IsKnown)
        {
            return pairs;
        }

        Dictionary<int, List<(int Block, List<(int Matrix, double Value)> Column)>> unpaired = [];
        foreach ((int block, List<(int Matrix, double Value)> column) in ColumnsOf(problem))
        {
            int key = column.Aggregate(
                0, (hash, entry) => HashCode.Combine(hash, entry.Matrix, entry.Value * column[0].Value > 0));
            var alike = unpaired.TryGetValue(key, out var known) ? known : unpaired[key] = [];

            // A modelling tool writes the halves side by side, or in two runs of one order.
            int twin = alike.Count > 0 && AreOpposite(alike[^1].Column, column) ? alike.Count - 1
                : alike.FindIndex(other => AreOpposite(other.Column, column));
            if (twin < 0)
            {
                alike.Add((block, column));
                continue;
            }

            pairs.Add(new(alike[twin].Block, block, -column[0].Value / alike[twin].Column[0].Value));
            alike.RemoveAt(twin);
        }

        return pairs;
    }

    private static SortedDictionary<int, List<(int Matrix, double Value)>> ColumnsOf(Presolved problem)
    {
        SortedDictionary<int, List<(int, double)>> columns = [];
        (MatrixFamily family, List<MatrixEntry> entries) = (problem.Program.Matrices, []);
        for (int k = 0; k < family.Count; k++)
        {
            bool hasScalar = problem.Sizes.Columns(k).ToArray().Any(block => problem.Blocks.OrderOf(block) == 1);
            foreach ((int row, _, double value) in hasScalar ? family.Expand(k, entries) : [])
            {
                int block = problem.Blocks.BlockOf(row);
                if (problem.Blocks.OrderOf(block) == 1)
                {
                    columns.TryAdd(block, []);
                    columns[block].Add((k, value));
                }
            }
        }

        return columns;
    }

    private static bool AreOpposite(List<(int Matrix, double Value)> one, List<(int Matrix, double Value)> other)
    {
        double ratio = other[0].Value / one[0].Value;
        bool agrees = ratio < 0 && one.Count == other.Count;
        for (int e = 0; agrees && e < one.Count; e++)
        {
            agrees = one[e].Matrix == other[e].Matrix
                && Math.Abs((ratio * one[e].Value) - other[e].Value) <= 8 * Scalar.Epsilon * Math.Abs(other[e].Value);
        }

        return agrees;
    }
}

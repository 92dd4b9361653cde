using MegCore.Formats.Tables;
using static MegCore.Formats.InputException;

namespace MegCore.Formats.Matrices;

/// <summary>Leaves out the columns that the user names, and remarks on others that may not be data.</summary>
internal static class MatrixColumns
{
    private const string Option = "--skip-columns";

    // Further columns belong to an image or a video, where judging each would take long.
    private const int MostJudged = 1000, MostDoubts = 5;

    /// <summary>The columns that are left, from 0.</summary>
    public static IEnumerable<int> Unskipped(
        MatrixLayout layout, string[]? names, int width, Func<string, InputException> refuse)
    {
        HashSet<int> skipped = [];
        foreach (string choice in layout.SkippedColumns)
        {
            var role = new ColumnRole("column", Option, choice, []);
            int[] meant = role.ChosenIndex(width) is { } position
                ? [position]
                : [.. (names ?? []).Index().Where(name => role.IsChosenName(name.Item)).Select(name => name.Index)];
            skipped.UnionWith(meant.Length > 0
                ? meant
                : throw refuse($"{Option} has {Quote(choice)}, but {ColumnFinder.Describe(names, width)}"));
        }

        return Enumerable.Range(0, width).Where(column => !skipped.Contains(column));
    }

    /// <summary>Notes on the columns that look like a time, a running number or an id.</summary>
    /// <param name="cells">The cells, row after row.</param>
    /// <param name="fields">The place of each of their columns in the file.</param>
    /// <param name="names">The file's header, if it has one.</param>
    /// <param name="adviceOnFirst">What to do about the file's first column, or null if that is settled.</param>
    public static IEnumerable<string> Doubts(
        IReadOnlyList<double> cells, int[] fields, string[]? names, string? adviceOnFirst)
    {
        Look LookOf(int field, int column) => field == 0 && adviceOnFirst is null ? Look.Data : Bookkeeping.Judge(
            names?[field],
            Enumerable.Range(0, cells.Count / fields.Length).Select(row => cells[(row * fields.Length) + column]),
            isFirst: field == 0);

        var doubtful = fields.Take(MostJudged).Select((field, column) => (Field: field, Look: LookOf(field, column)))
            .Where(column => column.Look != Look.Data).ToList();
        foreach ((int field, Look look) in doubtful.Take(MostDoubts))
        {
            yield return $"{(names is null ? $"column {field + 1}" : Quote(names[field]))} was read as data, but it "
                + $"looks like {look.Noun()}; {(field == 0 ? adviceOnFirst : AdviceToSkip(field))}";
        }

        if (doubtful.Count > MostDoubts)
        {
            yield return $"{doubtful.Count} columns in all look like times, running numbers or ids";
        }
    }

    /// <summary>Does both for a matrix from a format that has no names.</summary>
    public static DenseMatrix Review(string path, DenseMatrix matrix, MatrixLayout layout)
    {
        // With no rows, the width is a claim that nothing has backed.
        int width = matrix.RowCount > 0 ? matrix.ColumnCount : 0;
        int[] kept = [.. Unskipped(layout, names: null, width, cause => new(path, cause))];
        double[] cells = kept.Length == width ? matrix.Cells : new double[matrix.RowCount * kept.Length];
        for (int place = 0; kept.Length < width && place < cells.Length; place++)
        {
            cells[place] = matrix.Cells[(place / kept.Length * width) + kept[place % kept.Length]];
        }

        return new(matrix.RowCount, kept.Length, cells)
        {
            Notes = [.. matrix.Notes, .. Doubts(cells, kept, names: null, AdviceToSkip(0))],
        };
    }

    public static string AdviceToSkip(int field) => $"to leave it out, give {Option} {field + 1}";
}

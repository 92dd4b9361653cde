using MegCore.Formats.Text;
using static MegCore.Formats.InputException;

namespace MegCore.Formats.Entries;

/// <summary>The banner and the size line of a Matrix Market file.</summary>
/// <param name="IsArray">Whether the file lists every value, column by column, without indices.</param>
/// <param name="Field">"real", "integer", "complex" or "pattern".</param>
/// <param name="Mirror">The factor from an entry to its mirror image: 1, -1, or 0 where there is none.</param>
/// <param name="Rows">The number of rows.</param>
/// <param name="Columns">The number of columns.</param>
/// <param name="Count">The number of entries that the file must list.</param>
internal sealed record MatrixMarketHeader(bool IsArray, string Field, int Mirror, int Rows, int Columns, long Count)
{
    public const char CommentMark = '%';

    private const int LinesSearched = 100;

    /// <summary>Whether an entry's mirror image is conjugated too.</summary>
    public bool IsHermitian { get; private init; }

    /// <summary>
    /// Whether the file has a banner, even a misplaced one, or is named as if it had. Read as a table, its size line
    /// would pass for an entry.
    /// </summary>
    public static bool IsExpected(TextLines lines) => lines.Preview(() =>
    {
        while (lines.Number < LinesSearched && lines.MoveNext())
        {
            if (lines.Current.Trim() is ['%', ..] comment
                && comment.TrimStart("% ").StartsWith("MatrixMarket", StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return lines.Path.EndsWith(".mtx", StringComparison.OrdinalIgnoreCase)
            || lines.Path.EndsWith(".mtx.gz", StringComparison.OrdinalIgnoreCase);
    });

    public static MatrixMarketHeader Read(TextLines lines, Records records)
    {
        string banner = records.MoveNext()
            ? string.Join(' ', records.ToArray()).TrimStart('%', ' ').ToLowerInvariant()
            : throw new InputException(lines.Path, "the file is empty");
        if (banner.Split(' ') is not ["matrixmarket", "matrix", var layout, var field, var symmetry])
        {
            throw records.Error("expected a banner such as '%%MatrixMarket matrix coordinate real general', but found "
                + Quote(string.Join(' ', records.ToArray())));
        }

        bool isArray = layout switch
        {
            "array" => true,
            "coordinate" => false,
            _ => throw records.Error($"the layout {Quote(layout)} is neither 'coordinate' nor 'array'"),
        };
        field = field switch
        {
            "real" or "double" => "real",
            "integer" or "unsigned-integer" => "integer",
            "pattern" when !isArray => "pattern",
            "complex" => "complex",
            _ => throw records.Error($"{Quote(field)} is not a field of the {layout} layout"),
        };
        int mirror = symmetry switch
        {
            "general" => 0,
            "symmetric" or "hermitian" => 1,
            "skew-symmetric" => -1,
            _ => throw records.Error($"the symmetry {Quote(symmetry)} is unknown"),
        };

        if (!records.MoveNext(CommentMark))
        {
            throw new InputException(lines.Path, "the file ends before the line that gives its size");
        }

        records.Require(isArray ? ["rows", "columns"] : ["rows", "columns", "entries"]);
        int rows = records.WholeNumber(0, "number of rows", 0, Limits.DeclaredDimension);
        int columns = records.WholeNumber(1, "number of columns", 0, Limits.DeclaredDimension);
        if (mirror != 0 && rows != columns)
        {
            throw records.Error($"a {symmetry} matrix must be square, but this is {rows} by {columns}");
        }

        if (isArray && (long)rows * columns > Limits.Entries)
        {
            throw records.Error($"{rows} by {columns} is more entries than the limit of {Limits.Entries}");
        }

        // A symmetric array lists the triangle with its diagonal, a skew-symmetric one without.
        long count = !isArray ? records.WholeNumber(2, "number of entries", 0, Limits.Entries)
            : mirror == 0 ? (long)rows * columns
            : (long)rows * (rows + mirror) / 2;

        if (Math.Max(rows, columns) > Limits.DimensionFor(count))
        {
            throw records.Error($"{rows} by {columns} is beyond the limit for {count} entries; "
                + "list them as a table, where unused rows and columns take no room");
        }

        return new MatrixMarketHeader(isArray, field, mirror, rows, columns, count)
        {
            IsHermitian = symmetry == "hermitian",
        };
    }
}

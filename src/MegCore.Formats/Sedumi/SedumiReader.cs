using System.Runtime.InteropServices;
using MegCore.Formats.Entries;
using MegCore.Formats.Matlab;
using static MegCore.Formats.InputException;

namespace MegCore.Formats.Sedumi;

/// <summary>Reads SeDuMi's form from a .mat file: minimise cᵀx subject to A·x = b, with x in K.</summary>
internal sealed class SedumiReader
{
    private readonly MatFile _file;
    private readonly List<string> _notes = [];
    private readonly List<int> _matrices = [];
    private readonly List<int> _rows = [];
    private readonly List<int> _columns = [];
    private readonly List<double> _values = [];

    private SedumiReader(MatFile file) => _file = file;

    /// <summary>Reads a file, or standard input for "-".</summary>
    public static SdpaProblem Read(string path)
    {
        using var file = new PeekedFile(path);
        return Read(file);
    }

    public static SdpaProblem Read(PeekedFile file)
    {
        try
        {
            return new SedumiReader(MatFile.Read(file, name => name is "A" or "At" or "b" or "c" or "C" or "K")).Read();
        }
        catch (OutOfMemoryException fault)
        {
            throw new InputException(file.Path, InputFile.Explain(fault));
        }
    }

    private SdpaProblem Read()
    {
        // K comes first, since a complex cone explains complex data.
        var cone = SedumiCone.Read(_file);
        SedumiArray a = Find("At", "A"), b = Find("b").RequireVector(), c = Find("c", "C").RequireVector();
        bool isTransposed = IsTransposed(a, b, c, cone);
        (int height, int width) = (a.Numbers.Shape[0], a.Numbers.Shape[1]);
        (int constraints, int variables) = isTransposed ? (width, height) : (height, width);
        if (cone is null)
        {
            // A file that was cut short just before K looks the same.
            _notes.Add("there is no K, so every variable was taken as nonnegative");
            cone = SedumiCone.Nonnegative(variables);
        }

        CheckLimits(constraints, cone.Order, a.Numbers.NonZeros().Concat(c.Numbers.NonZeros()).LongCount());
        if (cone.UnknownFields.Length > 0)
        {
            _notes.Add($"of the fields of K, these were ignored: {QuoteAll(cone.UnknownFields)}");
        }

        foreach ((long index, double value) in c.Numbers.NonZeros())
        {
            Add(0, cone.Locate(index), -value);
        }

        foreach ((long index, double value) in a.Numbers.NonZeros())
        {
            (long column, long row) = Math.DivRem(index, height);
            Add(1 + (int)(isTransposed ? column : row), cone.Locate(isTransposed ? row : column), value);
        }

        double[] rightSides = new double[constraints];
        foreach ((long index, double value) in b.Numbers.NonZeros())
        {
            rightSides[index] += value;
        }

        SumRepeats(constraints, cone.Order);
        if (!_values.Concat(rightSides).All(double.IsFinite))
        {
            throw new InputException(_file.Path, "a sparse matrix repeats an entry, and the sum is not finite");
        }

        return new(
            cone.Order, cone.BlockSizes, rightSides, [.. _matrices], [.. _rows], [.. _columns], [.. _values], _notes)
        {
            FreeCount = cone.FreeCount,
            Minimizes = true,
        };
    }

    private SedumiArray Find(params string[] names)
    {
        string[] present = [.. names.Where(name => _file.Find(name) is not null)];
        if (present is not [string first, .. var others])
        {
            string wanted = string.Join(" or ", names.Select(name => Quote(name)));
            throw new InputException(_file.Path, $"there is no variable {wanted}, which SeDuMi's form needs; "
                + $"the file holds {(_file.Names.Count == 0 ? "no variables" : QuoteAll(_file.Names))}");
        }

        _notes.AddRange(others.Select(other => $"{Quote(first)} was used, and {Quote(other)} was ignored"));
        return SedumiArray.Of(_file, first, _file.Find(first)!);
    }

    // SeDuMi takes A or its transpose, so files hold either under either name. The name only breaks a tie.
    private bool IsTransposed(SedumiArray a, SedumiArray b, SedumiArray c, SedumiCone? cone)
    {
        if (a.Numbers.Count == 0)
        {
            throw _file.Error(a.Name, "the matrix is empty, but a program needs a constraint and a variable");
        }

        (long? constraints, long? variables) = (b.Length, cone?.Length ?? c.Length);
        bool Fits(int rows, int columns) => rows == (constraints ?? rows) && columns == (variables ?? columns);
        int[] shape = a.Numbers.Shape;
        (bool fitsAsItIs, bool fitsTransposed) = (Fits(shape[0], shape[1]), Fits(shape[1], shape[0]));
        if (!(fitsAsItIs || fitsTransposed) || (c.Length is { } length && length != variables))
        {
            throw new InputException(_file.Path, $"the sizes do not agree: {a.Name} is {a.Numbers.Size}, "
                + $"b is {b.Numbers.Size}, {c.Name} is {c.Numbers.Size}, and "
                + (cone is null ? "there is no K" : $"K describes {cone.Length} variables")
                + (cone?.UnknownFields is [_, ..] fields ? $", without the unsupported {QuoteAll(fields)}" : ""));
        }

        if (fitsAsItIs != fitsTransposed)
        {
            return fitsTransposed;
        }

        bool isTransposed = a.Name == "At";
        if (a.Numbers.Count > 1)
        {
            _notes.Add($"{a.Name} fits either way round, so by its name each {(isTransposed ? "column" : "row")} "
                + "was taken as a constraint");
        }

        return isTransposed;
    }

    // A sparse matrix states its height at no cost in bytes.
    private void CheckLimits(int constraints, int order, long entries)
    {
        long most = Limits.DimensionFor(entries);
        string? cause = entries > Limits.Entries ? $"there are more entries than the limit of {Limits.Entries}"
            : order > Math.Min(most, Limits.DeclaredDimension)
                ? $"the order {order} is beyond the limit for {entries} entries"
            : constraints > Math.Min(most, Limits.Entries)
                ? $"{constraints} constraints are beyond the limit for {entries} entries"
            : null;
        if (cause is not null)
        {
            throw new InputException(_file.Path, cause);
        }
    }

    // An entry stands for its mirror image too, so each of the two gives half: ⟨M, X⟩ = ⟨(M + Mᵀ)/2, X⟩.
    private void Add(int matrix, (int Row, int Column) place, double value)
    {
        _matrices.Add(matrix);
        _rows.Add(place.Row);
        _columns.Add(place.Column);
        _values.Add(place.Row == place.Column ? value : value / 2);
    }

    private void SumRepeats(int constraints, int order)
    {
        int[] places =
            Repeats.FirstOfEach(CollectionsMarshal.AsSpan(_rows), order, CollectionsMarshal.AsSpan(_columns), order);
        int[] first = Repeats.FirstOfEach(CollectionsMarshal.AsSpan(_matrices), constraints + 1, places, places.Length);
        for (int entry = 0; entry < first.Length; entry++)
        {
            if (first[entry] != entry)
            {
                _values[first[entry]] += _values[entry];
                _values[entry] = 0;
            }
        }

        DropZeros(_matrices);
        DropZeros(_rows);
        DropZeros(_columns);
        DropZeros(_values);
    }

    private void DropZeros<T>(List<T> list)
    {
        int kept = 0;
        for (int entry = 0; entry < list.Count; entry++)
        {
            if (_values[entry] != 0)
            {
                list[kept++] = list[entry];
            }
        }

        CollectionsMarshal.SetCount(list, kept);
    }
}

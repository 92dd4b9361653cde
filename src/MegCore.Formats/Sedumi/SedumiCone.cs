using MegCore.Formats.Matlab;

namespace MegCore.Formats.Sedumi;

/// <summary>SeDuMi's K, and the place in X of each element of x.</summary>
internal sealed class SedumiCone
{
    // SeDuMi's own fields, then those that YALMIP and SCS add.
    private static readonly Dictionary<string, string> Unsupported = new()
    {
        ["q"] = "second-order cones",
        ["r"] = "rotated second-order cones",
        ["z"] = "complex Hermitian blocks",
        ["scomplex"] = "complex Hermitian blocks",
        ["xcomplex"] = "complex variables",
        ["ycomplex"] = "complex constraints",
        ["e"] = "exponential cones",
        ["ep"] = "exponential cones",
        ["ed"] = "dual exponential cones",
        ["p"] = "power cones",
    };

    // Where each block begins in x and in X, and where the last one ends.
    private readonly long[] _starts;
    private readonly int[] _offsets;

    private SedumiCone(int free, int nonnegative, int[] orders)
    {
        FreeCount = free;
        BlockSizes = [.. new[] { -free, -nonnegative }.Where(size => size != 0), .. orders];
        (_starts, _offsets) = (new long[BlockSizes.Length + 1], new int[BlockSizes.Length + 1]);
        foreach ((int block, int size) in BlockSizes.Index())
        {
            _starts[block + 1] = _starts[block] + (size < 0 ? -size : (long)size * size);
            _offsets[block + 1] = _offsets[block] + Math.Abs(size);
        }
    }

    public int FreeCount { get; }

    /// <summary>Negative for a diagonal block.</summary>
    public int[] BlockSizes { get; }

    public int Order => _offsets[^1];

    /// <summary>The length of x.</summary>
    public long Length => _starts[^1];

    /// <summary>The fields that hold something, but are not known to name a cone.</summary>
    public string[] UnknownFields { get; private init; } = [];

    public static SedumiCone Nonnegative(int count) => new(0, count, []);

    /// <summary>Null if K is absent or an empty array.</summary>
    public static SedumiCone? Read(MatFile file)
    {
        MatArray? variable = file.Find("K");
        if (variable is null or { Count: 0 })
        {
            return null;
        }

        if (variable is not MatStruct { Count: 1 } cone)
        {
            throw file.Error("K", $"this is {variable.Kind} of size {variable.Size}, but one struct is needed");
        }

        ILookup<string, MatArray> fields =
            cone.Names.Zip(cone.Values).Where(field => !IsNone(field.Second)).ToLookup(f => f.First, f => f.Second);
        if (fields.FirstOrDefault(field => Unsupported.ContainsKey(field.Key)) is { Key: string lacking })
        {
            throw file.Error(
                $"K.{lacking}", $"{Unsupported[lacking]} are not supported; only K.f, K.l and real K.s are");
        }

        int[] free = Sizes("f"), nonnegative = Sizes("l"), orders = Sizes("s");
        if (free.Length > 1 || nonnegative.Length > 1)
        {
            throw file.Error(free.Length > 1 ? "K.f" : "K.l", "there are several numbers, but one count is needed");
        }

        return free.Concat(nonnegative).Concat(orders).Sum(size => (long)size) <= Limits.DeclaredDimension
            ? new(free.Sum(), nonnegative.Sum(), orders)
            {
                UnknownFields = [.. fields.Select(field => field.Key).Except(["f", "l", "s"])],
            }
            : throw file.Error("K", $"the blocks have more rows than the limit of {Limits.DeclaredDimension}");

        int[] Sizes(string name) => [.. fields[name].SelectMany(field => ReadSizes(file, $"K.{name}", field))];
    }

    /// <summary>The place, on or above the diagonal, of an element of x or of its mirror image.</summary>
    public (int Row, int Column) Locate(long index)
    {
        int found = Array.BinarySearch(_starts, index), block = found >= 0 ? found : ~found - 1;
        (long within, int size, int offset) = (index - _starts[block], BlockSizes[block], _offsets[block]);
        (long column, long row) = size < 0 ? (within, within) : Math.DivRem(within, size);
        return (offset + (int)Math.Min(row, column), offset + (int)Math.Max(row, column));
    }

    private static bool IsNone(MatArray field) =>
        field.Count == 0 || (field is MatNumbers { Imaginary: null } numbers && !numbers.NonZeros().Any());

    private static IEnumerable<int> ReadSizes(MatFile file, string name, MatArray field) =>
        SedumiArray.Of(file, name, field).RequireVector().Numbers.NonZeros().Select(size =>
            double.IsInteger(size.Value) && size.Value is > 0 and <= Limits.DeclaredDimension
                ? (int)size.Value
                : throw file.Error(name, $"{size.Value} is not a whole number from 0 to {Limits.DeclaredDimension}"));
}

namespace MegCore.Formats.Matlab;

/// <summary>A variable of a .mat file, or a field of one.</summary>
/// <param name="Shape">The length of each of two or more axes.</param>
/// <param name="Kind">What a message calls it, such as "a cell array".</param>
internal record MatArray(int[] Shape, string Kind)
{
    /// <summary>The product of the lengths, as a double so that no shape overflows it.</summary>
    public double Count => Shape.Contains(0) ? 0 : Shape.Aggregate(1.0, (product, length) => product * length);

    public bool IsVector => Shape.Count(length => length > 1) <= 1;

    public string Size => string.Join(" by ", Shape);
}

/// <summary>Numbers of any class, or logical values. They may be NaN or infinite.</summary>
/// <param name="Shape">The length of each axis.</param>
/// <param name="Real">The stored elements, with the first index running fastest.</param>
/// <param name="Imaginary">The same, or null for a real array.</param>
internal sealed record MatNumbers(int[] Shape, double[] Real, double[]? Imaginary) : MatArray(Shape, "numbers")
{
    /// <summary>If sparse, each stored element's row, and where each column starts and the last ends.</summary>
    public (int[] Rows, int[] ColumnStarts)? Sparse { get; init; }

    /// <summary>The real parts other than 0, each with the place that it would have in a dense array.</summary>
    public IEnumerable<(long Index, double Value)> NonZeros()
    {
        for (int stored = 0, column = 0; stored < Real.Length; stored++)
        {
            long index = stored;
            if (Sparse is var (rows, starts))
            {
                while (starts[column + 1] <= stored)
                {
                    column++;
                }

                index = ((long)column * Shape[0]) + rows[stored];
            }

            if (Real[stored] != 0)
            {
                yield return (index, Real[stored]);
            }
        }
    }
}

/// <summary>A struct, or an array of them.</summary>
/// <param name="Shape">The length of each axis.</param>
/// <param name="Names">The fields' names.</param>
/// <param name="Values">All fields of the first struct, then all of the second, and so on.</param>
internal sealed record MatStruct(int[] Shape, string[] Names, MatArray[] Values) : MatArray(Shape, "a struct");

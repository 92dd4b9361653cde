using System.Numerics;
using System.Runtime.InteropServices;

namespace MegCore.CApi.Abi;

/// <summary>Where megcore_read puts an answer. Each method returns true, for use in a switch over names.</summary>
/// <param name="values">The caller's buffer.</param>
/// <param name="wantsValues">Whether there is one.</param>
/// <param name="shape">The caller's megcore_shape, if there is one.</param>
internal readonly ref struct Readout(Span<double> values, bool wantsValues, Span<byte> shape)
{
    private readonly Span<double> _values = values;
    private readonly Span<byte> _shape = shape;

    public bool Number(double value) => List([value]);

    public bool Flag(bool value) => Number(value ? 1 : 0);

    public bool List(ReadOnlySpan<double> list) => Matrix(list, 1, list.Length);

    public bool Matrix<T>(ReadOnlySpan<T> elements, int rows, int columns)
        where T : unmanaged => Matrix(new ReadOnlyBlock<T>(elements, rows, columns));

    public bool Matrix<T>(ReadOnlyBlock<T> matrix)
        where T : unmanaged
    {
        bool isComplex = typeof(T) == typeof(Complex);
        long needed = (long)matrix.Rows * matrix.Columns * (isComplex ? 2 : 1);
        if (wantsValues && needed > _values.Length)
        {
            throw new ArgumentException($"The capacity is {_values.Length} doubles, but {needed} are needed.");
        }

        Caller.Fill(_shape, new Shape { Rows = matrix.Rows, Columns = matrix.Columns, IsComplex = isComplex ? 1 : 0 });
        if (wantsValues)
        {
            matrix.CopyTo(new(MemoryMarshal.Cast<double, T>(_values), matrix.Rows, matrix.Columns));
        }

        return true;
    }

    /// <summary>The names that every problem has. False for any other.</summary>
    public bool Factors<T>(ReadOnlySpan<char> name, FactoredMatrix<T> x)
        where T : unmanaged, INumberBase<T> => name switch
        {
            "vectors" => Matrix(x.Vectors),
            "weights" => List(x.Weights),
            "tail" => Number(x.Tail),
            _ => false,
        };

    /// <summary>The names of the units of a fit. False for any other.</summary>
    public bool Units(ReadOnlySpan<char> name, Problems.ColumnScales? scales) => name switch
    {
        "column_centers" => List(scales is null ? [] : scales.Centers),
        "column_scales" => List(scales is null ? [] : scales.Scales),
        _ => false,
    };

    /// <summary>The names of a baseline. False for any other.</summary>
    public bool Baseline(ReadOnlySpan<char> name, Problems.Baseline baseline) => name switch
    {
        "mean" => Number(baseline.Mean),
        "row_biases" => List(baseline.RowBiases),
        "column_biases" => List(baseline.ColumnBiases),
        _ => false,
    };

    /// <summary>The names of a low-rank corner. False for any other.</summary>
    public bool Factors(ReadOnlySpan<char> name, Problems.LowRankMatrix z) => name switch
    {
        "left" => Matrix(z.Left, z.RowCount, z.Rank),
        "right" => Matrix(z.Right, z.ColumnCount, z.Rank),
        _ => false,
    };
}

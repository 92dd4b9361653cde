using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MegCore.Memory;

namespace MegCore.Algebra;

/// <summary>
/// A few long vectors in single precision, which halves their traffic. They serve for search directions, on which no
/// proof rests. They are held in a unit that the caller chooses, so any scale of the data stays in range.
/// </summary>
[SkipLocalsInit]
internal sealed class SingleRows(Arena arena, LongVectors vectors, int count, Func<long, long> lengthAtWidth)
{
    private readonly Buffer<float>[] _rows =
        [.. Enumerable.Range(0, count).Select(_ => arena.Declare<float>(lengthAtWidth))];
    private int _length;
    private double _unit, _probeUnit;

    /// <summary>Begins anew, with rows and probes of about these sizes.</summary>
    public void Restart(int length, double size, double probeSize) =>
        (_length, _unit, _probeUnit) = (length, Scalar.UnitOf(size), Scalar.UnitOf(probeSize));

    /// <summary>Stores x + a·y in a row, and writes the inner products of the first rows with a probe.</summary>
    public void StoreAndMeasure(
        int row, ReadOnlySpan<double> x, double a, ReadOnlySpan<double> y,
        ReadOnlySpan<double> probe, Span<double> products)
    {
        var job =
            new StoreJob { Owner = this, Row = row, X = x, A = a, Y = y, Probe = probe, Measured = products.Length };
        TensorPrimitives.Multiply(vectors.Run(job, _length)[..products.Length], _unit * _probeUnit, products);
    }

    /// <summary>
    /// Sets each row from this one on, in turn, to a combination of all the rows, and returns the norm of the last.
    /// A row whose coefficient is 0 is not read.
    /// </summary>
    public double Combine(int firstRow, ReadOnlySpan<double> coefficients)
    {
        var job = new CombineJob { Rows = _rows, FirstRow = firstRow, Coefficients = coefficients };
        return _unit * Math.Sqrt(vectors.Run(job, _length)[0]);
    }

    /// <summary>x ← x + a·row. Returns ‖x‖².</summary>
    public double AddTo(Span<double> x, double a, int row) =>
        vectors.Run(new AddJob { Row = _rows[row].Span, A = a * _unit, X = x }, _length)[0];

    public double Dot(int row, ReadOnlySpan<double> x) =>
        _unit * vectors.Run(new DotJob { Row = _rows[row].Span, X = x }, _length)[0];

    private static void Narrow(ReadOnlySpan<double> x, double unit, Span<double> scratch, Span<float> result)
    {
        TensorPrimitives.Multiply(x, 1 / unit, scratch);
        TensorPrimitives.ConvertTruncating<double, float>(scratch, result);
    }

    private static Span<double> Widen(ReadOnlySpan<float> x, Span<double> result)
    {
        TensorPrimitives.ConvertTruncating(x, result);
        return result;
    }

    private ref struct StoreJob : IStretchJob
    {
        public SingleRows Owner;
        public ReadOnlySpan<double> X, Y, Probe;
        public double A;
        public int Row, Measured;

        public readonly void Run(int first, int count, Span<double> sums)
        {
            Span<double> scratch = stackalloc double[count];
            Span<float> probe = stackalloc float[count];
            scoped ReadOnlySpan<double> stored = X.Slice(first, count);
            if (A != 0)
            {
                TensorPrimitives.MultiplyAdd(Y.Slice(first, count), A, stored, scratch);
                stored = scratch;
            }

            Narrow(stored, Owner._unit, scratch, Owner._rows[Row].Span.Slice(first, count));
            Narrow(Probe.Slice(first, count), Owner._probeUnit, scratch, probe);
            for (int row = 0; row < Measured; row++)
            {
                sums[row] += TensorPrimitives.Dot<float>(Owner._rows[row].Span.Slice(first, count), probe);
            }
        }
    }

    private ref struct CombineJob : IStretchJob
    {
        public Buffer<float>[] Rows;
        public ReadOnlySpan<double> Coefficients;
        public int FirstRow;

        public readonly void Run(int first, int count, Span<double> sums)
        {
            for (int target = FirstRow; target < Rows.Length; target++)
            {
                // The target's own term comes first, before it is overwritten.
                ReadOnlySpan<double> coefficients = Coefficients[((target - FirstRow) * Rows.Length)..];
                Span<float> sum = Rows[target].Span.Slice(first, count);
                bool isBegun = false;
                for (int i = 0, row = target; i < Rows.Length; i++, row = (target + i) % Rows.Length)
                {
                    ReadOnlySpan<float> term = Rows[row].Span.Slice(first, count);
                    if (coefficients[row] != 0 && isBegun)
                    {
                        TensorPrimitives.MultiplyAdd(term, (float)coefficients[row], sum, sum);
                    }
                    else if (coefficients[row] != 0)
                    {
                        TensorPrimitives.Multiply(term, (float)coefficients[row], sum);
                        isBegun = true;
                    }
                }
            }

            sums[0] += TensorPrimitives.SumOfSquares<float>(Rows[^1].Span.Slice(first, count));
        }
    }

    private ref struct AddJob : IStretchJob
    {
        public ReadOnlySpan<float> Row;
        public Span<double> X;
        public double A;

        public readonly void Run(int first, int count, Span<double> sums)
        {
            Span<double> x = X.Slice(first, count);
            TensorPrimitives.MultiplyAdd(Widen(Row.Slice(first, count), stackalloc double[count]), A, x, x);
            sums[0] += TensorPrimitives.SumOfSquares<double>(x);
        }
    }

    private ref struct DotJob : IStretchJob
    {
        public ReadOnlySpan<float> Row;
        public ReadOnlySpan<double> X;

        public readonly void Run(int first, int count, Span<double> sums) => sums[0] +=
            TensorPrimitives.Dot(Widen(Row.Slice(first, count), stackalloc double[count]), X.Slice(first, count));
    }
}

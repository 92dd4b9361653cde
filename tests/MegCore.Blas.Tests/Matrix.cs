using System.Numerics;

namespace MegCore.Blas.Tests;

/// <summary>A column-major matrix with plain arithmetic. NaN fills the gaps between its columns.</summary>
internal sealed class Matrix<T>
    where T : unmanaged, INumberBase<T>
{
    public Matrix(int rows, int columns, Func<int, int, Complex> entry, int gap = 3)
    {
        (Rows, Columns) = (rows, columns);
        Leading = rows == 0 || columns == 0 ? 0 : rows + gap;
        Elements = new T[Leading == 0 ? 0 : (Leading * columns) - gap];
        for (int index = 0; index < Elements.Length; index++)
        {
            (int j, int i) = Math.DivRem(index, Leading);
            Complex value = i < rows ? entry(i, j) : double.NaN;
            Elements[index] = value is T same ? same : T.CreateChecked(value.Real);
        }
    }

    public int Rows { get; }

    public int Columns { get; }

    public int Leading { get; }

    public T[] Elements { get; }

    public bool GapsAreIntact =>
        Enumerable.Range(0, Elements.Length).All(index => index % Leading < Rows || T.IsNaN(Elements[index]));

    public Complex this[int i, int j] => Complex.CreateChecked(Elements[(j * Leading) + i]);

    public static Matrix<T> operator *(Matrix<T> a, Matrix<T> b) => new(a.Rows, b.Columns, (i, j) =>
        Enumerable.Range(0, a.Columns).Aggregate(Complex.Zero, (sum, l) => sum + (a[i, l] * b[l, j])));

    public static Matrix<T> Random(int rows, int columns, Random random, int gap = 3) =>
        new(rows, columns, (_, _) => new(random.NextDouble() - 0.5, random.NextDouble() - 0.5), gap);

    public static Matrix<T> Diagonal(double[] values) =>
        new(values.Length, values.Length, (i, j) => i == j ? values[i] : 0);

    public static Matrix<T> Identity(int order) => new(order, order, (i, j) => i == j ? 1 : 0);

    public Matrix<T> Adjoint() => new(Columns, Rows, (i, j) => Complex.Conjugate(this[j, i]));

    public Matrix<T> Copy() => new(Rows, Columns, (i, j) => this[i, j]);

    /// <summary>A copy with <paramref name="below"/> under the diagonal.</summary>
    public Matrix<T> Upper(double below) => new(Rows, Columns, (i, j) => i <= j ? this[i, j] : below);

    /// <summary>The largest difference between two entries, or NaN if there is one.</summary>
    public double DistanceTo(Matrix<T> other) => Enumerable.Range(0, Rows * Columns)
        .Select(index => Complex.Abs(this[index % Rows, index / Rows] - other[index % Rows, index / Rows]))
        .Aggregate(0.0, Math.Max);
}

using System.Numerics;

namespace MegCore.Tests.References;

/// <summary>A square matrix with textbook arithmetic that shares nothing with the engine.</summary>
internal sealed class Matrix(int order)
{
    private readonly Complex[,] _entries = new Complex[order, order];

    public int Order => order;

    public double Trace => Enumerable.Range(0, order).Sum(i => this[i, i].Real);

    public Complex this[int row, int column]
    {
        get => _entries[row, column];
        set => _entries[row, column] = value;
    }

    public static Matrix From(int order, Func<int, int, Complex> entry)
    {
        var matrix = new Matrix(order);
        for (int i = 0; i < order; i++)
        {
            for (int j = 0; j < order; j++)
            {
                matrix[i, j] = entry(i, j);
            }
        }

        return matrix;
    }

    public static Matrix From<T>(FactoredMatrix<T> x)
        where T : unmanaged, INumberBase<T>
    {
        Complex[] v = Array.ConvertAll(x.Vectors.ToArray(), Complex.CreateChecked);
        (double[] weights, double tail, int r) = (x.Weights.ToArray(), x.Tail, x.Rank);
        return From(x.Order, (i, j) =>
        {
            Complex sum = i == j ? tail : 0;
            for (int k = 0; k < r; k++)
            {
                sum += (weights[k] - tail) * v[(i * r) + k] * Complex.Conjugate(v[(j * r) + k]);
            }

            return sum;
        });
    }

    /// <summary>A matrix with the given eigenvalues and random eigenvectors.</summary>
    public static Matrix WithSpectrum(double[] spectrum, Random random, bool isComplex = false)
    {
        int n = spectrum.Length;
        Matrix matrix = From(n, (i, j) => i == j ? spectrum[i] : 0);
        for (int rotation = 0; n > 1 && rotation < 8 * n; rotation++)
        {
            int p = random.Next(n), q = (p + 1 + random.Next(n - 1)) % n;
            Complex phase = isComplex ? Complex.FromPolarCoordinates(1, 7 * random.NextDouble()) : 1;
            matrix.Rotate(p, q, 7 * random.NextDouble(), phase);
        }

        return matrix.HermitianPart();
    }

    public Matrix HermitianPart() => From(order, (i, j) => (this[i, j] + Complex.Conjugate(this[j, i])) / 2);

    public Matrix Plus(double factor, Matrix other) => From(order, (i, j) => this[i, j] + (factor * other[i, j]));

    public double Dot(Matrix other)
    {
        double sum = 0;
        for (int i = 0; i < order; i++)
        {
            for (int j = 0; j < order; j++)
            {
                sum += (Complex.Conjugate(this[i, j]) * other[i, j]).Real;
            }
        }

        return sum;
    }

    public double DistanceTo(Matrix other) => Math.Sqrt(Plus(-1, other).Dot(Plus(-1, other)));

    public void Multiply<T>(ReadOnlyBlock<T> block, Block<T> product)
        where T : unmanaged, INumberBase<T>
    {
        for (int i = 0; i < order; i++)
        {
            Span<T> target = product.Row(i);
            target.Clear();
            for (int k = 0; k < order; k++)
            {
                T entry = T.CreateTruncating(this[i, k]);
                ReadOnlySpan<T> source = block.Row(k);
                for (int j = 0; j < target.Length; j++)
                {
                    target[j] += entry * source[j];
                }
            }
        }
    }

    /// <summary>Ascending.</summary>
    public double[] Eigenvalues() => [.. Diagonalize().Values.Order()];

    /// <summary>The matrix with the same eigenvectors, and a function of each eigenvalue.</summary>
    public Matrix Map(Func<double, double> function)
    {
        (double[] values, Matrix v) = Diagonalize();
        double[] mapped = [.. values.Select(function)];
        return From(order, (i, j) => Enumerable.Range(0, order).Aggregate(
            Complex.Zero, (sum, k) => sum + (mapped[k] * v[i, k] * Complex.Conjugate(v[j, k]))));
    }

    // Jacobi's method.
    private (double[] Values, Matrix Vectors) Diagonalize()
    {
        Matrix a = HermitianPart(), vectors = From(order, (i, j) => i == j ? 1 : 0);
        double negligible = 1e-18 * _entries.Cast<Complex>().Max(Complex.Abs);
        for (bool hasRotated = true; hasRotated;)
        {
            hasRotated = false;
            for (int p = 0; p < order; p++)
            {
                for (int q = p + 1; q < order; q++)
                {
                    double size = a[p, q].Magnitude;
                    if (size > negligible)
                    {
                        double angle = Math.Atan(2 * size / (a[q, q].Real - a[p, p].Real)) / 2;
                        vectors.Rotate(p, q, angle, a[p, q] / size, onlyColumns: true);
                        a.Rotate(p, q, angle, a[p, q] / size);
                        (a[p, q], a[q, p], hasRotated) = (0, 0, true);
                    }
                }
            }
        }

        return ([.. Enumerable.Range(0, order).Select(i => a[i, i].Real)], vectors);
    }

    // A ← J*·A·J, or A·J, for a rotation J in the plane of p and q.
    private void Rotate(int p, int q, double angle, Complex phase, bool onlyColumns = false)
    {
        (double c, Complex s) = (Math.Cos(angle), Math.Sin(angle) * phase);
        Complex t = Complex.Conjugate(s);
        for (int k = 0; k < order; k++)
        {
            (this[k, p], this[k, q]) = ((c * this[k, p]) - (t * this[k, q]), (s * this[k, p]) + (c * this[k, q]));
        }

        for (int k = 0; k < order && !onlyColumns; k++)
        {
            (this[p, k], this[q, k]) = ((c * this[p, k]) - (s * this[q, k]), (t * this[p, k]) + (c * this[q, k]));
        }
    }
}

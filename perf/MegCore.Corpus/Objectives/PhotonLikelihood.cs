using System.Numerics;
using System.Runtime.InteropServices;

namespace MegCore.Corpus.Objectives;

/// <summary>f = Σ z − y − y·log(z/y) for counts y, where z = a·X·a* for each complex row a.</summary>
internal sealed class PhotonLikelihood(int order, double[] parts, double[] counts) : IObjective<Complex>
{
    private readonly double[] _slopes = new double[counts.Length];

    public int Order => order;

    public double LowerBound => 0;

    public double Evaluate(FactoredMatrix<Complex> x)
    {
        double sum = 0;
        for (int k = 0; k < counts.Length; k++)
        {
            (double z, double y) = (Intensity(Row(k), x), counts[k]);
            if (y > 0 && z <= 0)
            {
                return double.PositiveInfinity;
            }

            sum += y > 0 ? z - y - (y * Math.Log(z / y)) : z;
            _slopes[k] = y > 0 ? 1 - (y / z) : 1;
        }

        return sum;
    }

    public void ApplyGradient(ReadOnlyBlock<Complex> block, Block<Complex> product)
    {
        for (int k = 0; k < counts.Length; k++)
        {
            ReadOnlySpan<Complex> a = Row(k);
            for (int j = 0; j < block.Columns; j++)
            {
                Complex amplitude = _slopes[k] * Amplitude(a, block, j);
                for (int i = 0; i < order; i++)
                {
                    product.Row(i)[j] += Complex.Conjugate(a[i]) * amplitude;
                }
            }
        }
    }

    private static double Intensity(ReadOnlySpan<Complex> a, FactoredMatrix<Complex> x)
    {
        double sum = 0;
        foreach (Complex element in a)
        {
            sum += x.Tail * Square(element);
        }

        for (int j = 0; j < x.Rank; j++)
        {
            sum += (x.Weights[j] - x.Tail) * Square(Amplitude(a, x.Vectors, j));
        }

        return sum;
    }

    private static Complex Amplitude(ReadOnlySpan<Complex> a, ReadOnlyBlock<Complex> block, int column)
    {
        Complex sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += a[i] * block[i, column];
        }

        return sum;
    }

    private static double Square(Complex z) => (z.Real * z.Real) + (z.Imaginary * z.Imaginary);

    private ReadOnlySpan<Complex> Row(int k) => MemoryMarshal.Cast<double, Complex>(parts).Slice(k * order, order);
}

using System.Numerics.Tensors;

namespace MegCore.Paper.Instances;

/// <summary>Random vectors from SplitMix64. The streams of a seeded <see cref="Random"/> are correlated.</summary>
internal sealed class Sampler
{
    private const int Batch = 1024;

    private readonly double[] _radii = new double[Batch], _gaussians = new double[2 * Batch];
    private int _used = 2 * Batch;
    private ulong _state;

    public Sampler(params ReadOnlySpan<int> keys)
    {
        foreach (int key in keys)
        {
            _state = NextBits() + (ulong)key;
        }
    }

    public ulong NextBits()
    {
        ulong bits = _state += 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    /// <summary>Draws uniformly distributed orthonormal rows, by Gram–Schmidt on Gaussian ones.</summary>
    public void FillOrthonormal(Block<double> rows)
    {
        for (int i = 0; i < rows.Rows; i++)
        {
            Span<double> row = rows.Row(i);
            FillGaussian(row);
            for (int j = 0; j < i; j++)
            {
                TensorPrimitives.MultiplyAdd(rows.Row(j), -TensorPrimitives.Dot<double>(rows.Row(j), row), row, row);
            }

            TensorPrimitives.Multiply(row, 1 / TensorPrimitives.Norm<double>(row), row);
        }
    }

    /// <summary>A uniformly distributed vector of the given norm.</summary>
    public double[] OnSphere(int length, double norm)
    {
        var vector = new double[length];
        FillOrthonormal(new(vector, 1, length));
        TensorPrimitives.Multiply(vector, norm, vector);
        return vector;
    }

    private void FillGaussian(Span<double> values)
    {
        foreach (ref double value in values)
        {
            if (_used == _gaussians.Length)
            {
                Refill();
            }

            value = _gaussians[_used++];
        }
    }

    // Box–Muller: √(−2·log u) times the sine and the cosine of 2π·v.
    private void Refill()
    {
        Span<double> sines = _gaussians.AsSpan(0, Batch), cosines = _gaussians.AsSpan(Batch);
        for (int i = 0; i < Batch; i++)
        {
            (_radii[i], sines[i]) = (NextUniform(), 2 * Math.PI * NextUniform());
        }

        TensorPrimitives.Log<double>(_radii, _radii);
        TensorPrimitives.Multiply(_radii, -2.0, _radii);
        TensorPrimitives.Sqrt<double>(_radii, _radii);
        TensorPrimitives.Cos(sines, cosines);
        TensorPrimitives.Sin(sines, sines);
        TensorPrimitives.Multiply(sines, _radii, sines);
        TensorPrimitives.Multiply(cosines, _radii, cosines);
        _used = 0;
    }

    /// <summary>In (0, 1].</summary>
    private double NextUniform() => (long)((NextBits() >> 11) + 1) / (double)(1L << 53);
}

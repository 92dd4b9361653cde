using System.Numerics.Tensors;

namespace MegCore.Paper.Instances;

/// <summary>One draw of a problem. It depends on the problem and the run alone, so experiments can share it.</summary>
internal sealed class Instance
{
    private readonly Problem _problem;

    // M = Fᵀ·F, where F is r×n.
    private readonly double[] _factor;
    private readonly double[] _observations;

    // Either the columns of every Aᵢ and Bᵢ, or the packed matrices.
    private readonly double[] _a, _b;
    private readonly float[][]? _matrices;

    /// <param name="problem">What to draw.</param>
    /// <param name="run">Which draw.</param>
    /// <param name="isPacked">Whether to hold it for <see cref="PackedObjective"/>. The draw is the same.</param>
    public Instance(Problem problem, int run, bool isPacked)
    {
        (int n, int p, int m) = (problem.Order, problem.Pairs, problem.Count);
        var sampler = new Sampler(n, problem.Rank, p, m, run);
        _problem = problem;
        _factor = sampler.OnSphere(problem.Rank * n, norm: Math.Sqrt(n));
        _observations = new double[m];
        _matrices = isPacked ? new float[m][] : null;
        _a = new double[(isPacked ? 1 : m) * p * n];
        _b = new double[_a.Length];
        for (int i = 0; i < m; i++)
        {
            int offset = isPacked ? 0 : i * p * n;
            Block<double> a = new(_a.AsSpan(offset), p, n), b = new(_b.AsSpan(offset), p, n);
            sampler.FillOrthonormal(a);
            sampler.FillOrthonormal(b);
            _observations[i] = MeasureTruth(a, b);
            _matrices?[i] = PackedObjective.Pack(a, b);
        }

        double[] noise = sampler.OnSphere(m, problem.Noise * TensorPrimitives.Norm<double>(_observations));
        TensorPrimitives.Add<double>(_observations, noise, _observations);
        Seed = (long)(sampler.NextBits() >> 1);
    }

    /// <summary>For the random matrix of the spectral start.</summary>
    public long Seed { get; }

    private ReadOnlyBlock<double> Factor => new(_factor, _problem.Rank, _problem.Order);

    /// <summary>Objectives share the data, but each remembers its own last point.</summary>
    public IObjective<double> CreateObjective() => _matrices is null
        ? new SensingObjective(_problem.Order, _a, _b, _observations)
        : new PackedObjective(_problem.Order, _matrices, _observations);

    /// <summary>‖(tr M/τ)·X − M‖²/‖M‖², in the Frobenius norm.</summary>
    public double ErrorOf(FactoredMatrix<double> x)
    {
        int n = _problem.Order;
        (double error, double size) = (0, 0);
        var truth = new double[n];
        for (int i = 0; i < n; i++)
        {
            Array.Clear(truth);
            for (int k = 0; k < Factor.Rows; k++)
            {
                TensorPrimitives.MultiplyAdd(Factor.Row(k), Factor[k, i], truth, truth);
            }

            size += TensorPrimitives.SumOfSquares<double>(truth);
            for (int j = 0; j < n; j++)
            {
                double difference = (n / _problem.Trace * x.Entry(i, j)) - truth[j];
                error += difference * difference;
            }
        }

        return error / size;
    }

    // tr(Aᵀ·M·B) = Σⱼ ⟨F·aⱼ, F·bⱼ⟩
    private double MeasureTruth(ReadOnlyBlock<double> a, ReadOnlyBlock<double> b)
    {
        double sum = 0;
        for (int k = 0; k < Factor.Rows; k++)
        {
            ReadOnlySpan<double> row = Factor.Row(k);
            for (int j = 0; j < a.Rows; j++)
            {
                sum += TensorPrimitives.Dot(row, a.Row(j)) * TensorPrimitives.Dot(row, b.Row(j));
            }
        }

        return sum;
    }
}

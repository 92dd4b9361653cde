using System.Numerics.Tensors;
using MegCore.Memory;

namespace MegCore.Algebra;

/// <summary>Work on a stretch of some long vectors, which may add to a few sums.</summary>
internal interface IStretchJob
{
    void Run(int first, int count, Span<double> sums);
}

/// <summary>
/// Element-wise work on vectors that outgrow the cache, on the workers. It goes a stretch at a time, so that several
/// operations share one pass over memory, and so that <see cref="TensorPrimitives"/> never stores past the cache.
/// </summary>
internal sealed class LongVectors(Workers workers)
{
    /// <summary>A few stretches fit in the first-level cache.</summary>
    public const int Stretch = 1024;

    // A cache line for each worker, twice over.
    private const int MostSums = 16;

    // Reading a number from memory takes as long as this many multiply-adds in the cache.
    private const double CostOfElement = 16;

    private readonly double[] _sums = new double[workers.Count * MostSums];

    /// <summary>Runs a job on every stretch, and returns its sums, which last until the next job.</summary>
    public ReadOnlySpan<double> Run<TJob>(TJob job, int length)
        where TJob : IStretchJob, allows ref struct
    {
        int parts = workers.Run(new Split<TJob> { Job = job, Length = length, Sums = _sums }, CostOfElement * length);
        Span<double> total = _sums.AsSpan(0, MostSums);
        for (int part = 1; part < parts; part++)
        {
            TensorPrimitives.Add(total, _sums.AsSpan(part * MostSums, MostSums), total);
        }

        return total;
    }

    public double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y) => Run(new DotJob { X = x, Y = y }, x.Length)[0];

    /// <summary>y ← b·(y + a·x). Returns the inner product of the result with a probe, which may be empty.</summary>
    public double AddAndScale(ReadOnlySpan<double> x, double a, Span<double> y, double b, ReadOnlySpan<double> probe) =>
        Run(new AddJob { X = x, A = a, Y = y, B = b, Probe = probe }, y.Length)[0];

    /// <summary>result ← x∘y.</summary>
    public void Multiply(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> result) =>
        Run(new MultiplyJob { X = x, Y = y, Result = result }, x.Length);

    private ref struct Split<TJob> : IJob
        where TJob : IStretchJob, allows ref struct
    {
        public TJob Job;
        public int Length;
        public double[] Sums;

        public readonly void Run(int part, int parts)
        {
            (int first, int count) = Workers.Share(Length, part, parts);
            Span<double> sums = Sums.AsSpan(part * MostSums, MostSums);
            sums.Clear();
            for (TJob job = Job; count > 0; first += Stretch, count -= Stretch)
            {
                job.Run(first, Math.Min(Stretch, count), sums);
            }
        }
    }

    private ref struct DotJob : IStretchJob
    {
        public ReadOnlySpan<double> X, Y;

        public readonly void Run(int first, int count, Span<double> sums) =>
            sums[0] += TensorPrimitives.Dot(X.Slice(first, count), Y.Slice(first, count));
    }

    private ref struct AddJob : IStretchJob
    {
        public ReadOnlySpan<double> X, Probe;
        public Span<double> Y;
        public double A, B;

        public readonly void Run(int first, int count, Span<double> sums)
        {
            Span<double> y = Y.Slice(first, count);
            TensorPrimitives.MultiplyAdd(X.Slice(first, count), A, y, y);
            TensorPrimitives.Multiply(y, B, y);
            sums[0] += Probe.IsEmpty ? 0 : TensorPrimitives.Dot(Probe.Slice(first, count), y);
        }
    }

    private ref struct MultiplyJob : IStretchJob
    {
        public ReadOnlySpan<double> X, Y;
        public Span<double> Result;

        public readonly void Run(int first, int count, Span<double> sums) =>
            TensorPrimitives.Multiply(X.Slice(first, count), Y.Slice(first, count), Result.Slice(first, count));
    }
}

using MegCore.Memory;

namespace MegCore.Algebra;

/// <summary>Work on a few rows of tall blocks, which may add to a small matrix.</summary>
internal interface IPanelJob<T>
    where T : unmanaged
{
    void Run(int first, int count, Block<T> sum);
}

// Tall blocks outgrow the cache, so several products are better done a panel of rows at a time than one by one.
internal sealed partial class TallProducts<T>
{
    // A panel's height is a multiple of what the kernel sums at once.
    private const int PanelElements = 1 << 14, HeightUnit = 128;

    private readonly Buffer<double> _partialSquares = arena.Declare<double>(_ => workers.Count);

    /// <summary>Runs a job on all panels of blocks with this many rows and, in all, columns.</summary>
    public void Sweep<TJob>(TJob job, int rows, int columns, Block<T> sum = default)
        where TJob : IPanelJob<T>, allows ref struct
    {
        int height = HeightUnit * Math.Max(1, PanelElements / HeightUnit / Math.Max(1, columns));
        var sweep = new SweepJob<TJob> { Job = job, Rows = rows, Height = height, Sums = new(sum, _partialSums.Span) };
        sweep.Sums.Collect(workers.Run(sweep, (double)rows * columns * columns / 4));
    }

    /// <summary>C ← A*·B, where that is known to be Hermitian, for little more than half the work.</summary>
    public void HermitianInner(ReadOnlyBlock<T> a, ReadOnlyBlock<T> b, Block<T> c)
    {
        Sweep(new UpperJob { A = a, B = b }, a.Rows, 2 * a.Columns, c);
        Dense.MirrorUpper(c);
    }

    /// <summary><see cref="Scalar.Norm"/>, on all the workers.</summary>
    public double Norm(ReadOnlySpan<T> values)
    {
        // Reading a number from memory takes as long as several multiply-adds in the cache.
        var job = new SquaresJob { Values = values, Sums = _partialSquares.Span };
        double sum = 0;
        foreach (double part in job.Sums[..workers.Run(job, 4.0 * values.Length)])
        {
            sum += part;
        }

        return sum is > 1e-280 and < 1e280 ? Math.Sqrt(sum) : Scalar.Norm(values);
    }

    private ref struct SweepJob<TJob> : IJob
        where TJob : IPanelJob<T>, allows ref struct
    {
        public TJob Job;
        public int Rows, Height;
        public PartialSums Sums;

        public readonly void Run(int part, int parts)
        {
            (int first, int count) = Workers.Share(Rows, part, parts);
            Block<T> sum = Sums.Of(part);
            sum.Clear();
            for (TJob job = Job; count > 0; first += Height, count -= Height)
            {
                job.Run(first, Math.Min(Height, count), sum);
            }
        }
    }

    private ref struct UpperJob : IPanelJob<T>
    {
        public ReadOnlyBlock<T> A, B;

        public readonly void Run(int first, int count, Block<T> sum) =>
            Dense.AddUpperAdjointTimes(A.SliceRows(first, count), B.SliceRows(first, count), sum);
    }

    private ref struct SquaresJob : IJob
    {
        public ReadOnlySpan<T> Values;
        public Span<double> Sums;

        public readonly void Run(int part, int parts)
        {
            (int first, int count) = Workers.Share(Values.Length, part, parts);
            Sums[part] = Scalar.Dot(Values.Slice(first, count), Values.Slice(first, count));
        }
    }
}

using System.Numerics;
using MegCore.Memory;

namespace MegCore.Algebra;

/// <summary>The two products of cost n·k², with the n rows split among the workers.</summary>
internal sealed class TallProducts<T>(Arena arena, Workers workers)
    where T : unmanaged, INumberBase<T>
{
    // No block is wider than the two sets of directions in a search space.
    private readonly Buffer<T> _partialSums = arena.Declare<T>(width => (workers.Count - 1) * 4 * width * width);
    private readonly Buffer<T> _transposed = arena.Declare<T>(width => 9 * width * width);

    /// <summary>C ← A*·B, for tall A and B.</summary>
    public void Inner(ReadOnlyBlock<T> a, ReadOnlyBlock<T> b, Block<T> c)
    {
        var job = new InnerJob { A = a, B = b, C = c, PartialSums = _partialSums.Span };
        int parts = workers.Run(job, (double)a.Rows * c.Rows * c.Columns);
        for (int part = 1; part < parts; part++)
        {
            Dense.Add<T>(job.SumOf(part), c);
        }
    }

    /// <summary>C ← α·A·Y* + β·C: each row of Y holds the (conjugated) coefficients of one new column.</summary>
    public void Combine(ReadOnlyBlock<T> a, ReadOnlyBlock<T> y, Block<T> c, double alpha = 1, double beta = 0)
    {
        var job = new CombineJob { A = a, Y = y, C = c, Alpha = alpha, Beta = beta };
        if (y.Rows >= Dense.FewestColumns && Dense.IsSkinny<T>(y.Rows))
        {
            Block<T> transposed = _transposed.AsBlock(y.Columns, y.Rows);
            Dense.CopyAdjoint(y, transposed);
            job = job with { Y = transposed, IsTransposed = true };
        }

        workers.Run(job, (double)a.Rows * y.Rows * y.Columns);
    }

    private ref struct InnerJob : IJob
    {
        public ReadOnlyBlock<T> A, B;
        public Block<T> C;
        public Span<T> PartialSums;

        public readonly Block<T> SumOf(int part) =>
            part == 0 ? C : new(PartialSums[((part - 1) * C.Rows * C.Columns)..], C.Rows, C.Columns);

        public readonly void Run(int part, int parts)
        {
            (int first, int count) = Workers.Share(A.Rows, part, parts);
            Dense.AdjointTimes(A.SliceRows(first, count), B.SliceRows(first, count), SumOf(part));
        }
    }

    private ref struct CombineJob : IJob
    {
        public ReadOnlyBlock<T> A, Y;
        public Block<T> C;
        public double Alpha, Beta;
        public bool IsTransposed;

        public readonly void Run(int part, int parts)
        {
            (int first, int count) = Workers.Share(A.Rows, part, parts);
            if (IsTransposed)
            {
                Dense.Times(A.SliceRows(first, count), Y, C.SliceRows(first, count), Alpha, Beta);
            }
            else
            {
                Dense.TimesAdjoint(A.SliceRows(first, count), Y, C.SliceRows(first, count), Alpha, Beta);
            }
        }
    }
}

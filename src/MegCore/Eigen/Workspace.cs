using System.Numerics;
using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore.Eigen;

/// <summary>The memory, threads and linear algebra that the parts of one solver take turns to use.</summary>
internal sealed class Workspace<T>
    where T : unmanaged, INumberBase<T>
{
    /// <summary>Up to here an n×n matrix stays in cache, and LAPACK beats the iterative eigensolvers.</summary>
    public const int LargestDenseOrder = 256;

    private RandomStream _random;

    public Workspace(int order, bool isDense, Arena arena, Workers workers, ulong seed)
    {
        _random = new RandomStream(seed);
        Order = order;
        IsDense = isDense;
        Arena = arena;
        Workers = workers;
        Tall = new(Arena, workers);
        Vectors = new(workers);
        Orthonormalizer = new(order, Arena, Tall);

        // Search spaces have up to three blocks, and the certificate joins two of up to n vectors each.
        DenseEigensolver = new(Arena, width => Math.Max(isDense ? order : 0, Math.Min(2L * order, 3 * width)));
        Lanczos = new(order, Arena, Tall, _random.Fork());
    }

    /// <summary>n.</summary>
    public int Order { get; }

    /// <summary>Whether n×n matrices are formed, in place of the iterative eigensolvers.</summary>
    public bool IsDense { get; }

    public Arena Arena { get; }

    public Workers Workers { get; }

    public TallProducts<T> Tall { get; }

    public LongVectors Vectors { get; }

    public Orthonormalizer<T> Orthonormalizer { get; }

    public DenseEigensolver<T> DenseEigensolver { get; }

    public Lanczos<T> Lanczos { get; }

    /// <summary>Of the call in progress. Long loops give up when it has passed.</summary>
    public Deadline Deadline { get; set; }

    public ref RandomStream Random => ref _random;

    /// <summary>The width of a block: the rank and a few guard vectors, in whole SIMD vectors.</summary>
    public int WidthFor(int rank) => (int)Math.Min(Order, (rank + Math.Max(2L, rank / 8) + 3) / 4 * 4);

    public SearchSpace<T> CreateSearchSpace() => new(Order, Arena, Tall, Orthonormalizer);

    /// <summary>Room for some n×k blocks.</summary>
    public Buffer<T> DeclareBlock(int count = 1) => Arena.Declare<T>(width => count * width * Order);

    /// <summary>Room for a square matrix of the order of the search space.</summary>
    public Buffer<T> DeclareSmallMatrix() => Arena.Declare<T>(width => 9 * width * width);

    /// <summary>Room for an n×n matrix on the dense path, and none otherwise.</summary>
    public Buffer<T> DeclareDenseMatrix() => Arena.Declare<T>(_ => IsDense ? (long)Order * Order : 0);

    /// <summary>Room for a real number per dimension of the search space.</summary>
    public Buffer<double> DeclareSpectrum() => Arena.Declare<double>(width => 3 * width);

    /// <summary>Puts some directions in place of the last columns, and makes the block orthonormal again.</summary>
    public void ReplaceLastColumns(Block<T> block, ReadOnlyBlock<T> directions)
    {
        int kept = block.Columns - directions.Columns;
        directions.CopyTo(block.SliceColumns(kept, directions.Columns));
        Orthonormalizer.Complete(block.SliceColumns(0, kept), block.SliceColumns(kept, directions.Columns));
    }
}

using System.Numerics;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.Solvers;

/// <summary>
/// Storage for one X. After the vectors of X come a few guard vectors of weight 0, which find the directions in
/// which the rank must grow.
/// </summary>
internal sealed class Iterate<T>(Workspace<T> work)
    where T : unmanaged, INumberBase<T>
{
    private readonly Buffer<T> _block = work.Arena.DeclareVisible<T>(width => width * work.Order);
    private readonly Buffer<double> _weights = work.Arena.DeclareVisible<double>(width => width);

    public int Rank { get; private set; }

    public int Width { get; private set; }

    public double Tail { get; set; }

    /// <summary>f(X), once it has been evaluated.</summary>
    public double Value { get; set; }

    /// <summary>The vectors of X and the guards: orthonormal columns.</summary>
    public Block<T> Block => _block.AsBlock(work.Order, Width);

    /// <summary>The vectors of X.</summary>
    public Block<T> Vectors => Block.SliceColumns(0, Rank);

    public Span<double> Weights => _weights.First(Rank);

    public double Trace => Matrix.Trace;

    public FactoredMatrix<T> Matrix => new(Vectors, Weights, Tail);

    /// <summary>Changes the shape. The vectors survive only if the width stays.</summary>
    public void Reshape(int rank, int width) => (Rank, Width, Tail) = (rank, width, 0);

    public void CopyFrom(Iterate<T> other)
    {
        (Rank, Width, Tail, Value) = (other.Rank, other.Width, other.Tail, other.Value);
        other.Block.CopyTo(Block);
        other.Weights.CopyTo(Weights);
    }
}

using System.Numerics;
using MegCore.Memory;

namespace MegCore.State;

/// <summary>An iterate as everyone but its owner sees it.</summary>
internal interface IReadOnlyIterate<T>
    where T : unmanaged, INumberBase<T>
{
    /// <summary>It changes whenever the iterate may have.</summary>
    long Version { get; }

    int Rank { get; }

    int Width { get; }

    /// <summary>The vectors of X and then the guards: orthonormal columns.</summary>
    ReadOnlyBlock<T> Basis { get; }

    ReadOnlyBlock<T> Guards => Basis.SliceColumns(Rank, Width - Rank);

    FactoredMatrix<T> Matrix { get; }

    Evaluation<T> Evaluation { get; }
}

/// <summary>
/// Storage for one X. After the vectors of X come a few guard vectors of weight 0, which find the directions in
/// which the rank must grow.
/// </summary>
internal sealed class Iterate<T> : IReadOnlyIterate<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly Buffer<T> _basis;
    private readonly Buffer<double> _weights;
    private readonly int _order;
    private double _tail;

    public Iterate(Oracle<T> oracle)
    {
        _order = oracle.Work.Order;
        _basis = oracle.Work.Arena.DeclareVisible<T>(width => width * _order);
        _weights = oracle.Work.Arena.DeclareVisible<double>(width => width);
        Evaluation = new(this, oracle);
    }

    public long Version { get; private set; }

    public int Rank { get; private set; }

    public int Width { get; private set; }

    public ReadOnlyBlock<T> Basis => _basis.AsBlock(_order, Width);

    public FactoredMatrix<T> Matrix => new(Basis.SliceColumns(0, Rank), _weights.First(Rank), _tail);

    public Evaluation<T> Evaluation { get; }

    /// <summary>Changes the shape. The vectors survive only if the width stays.</summary>
    public void Reshape(int rank, int width, double tail = 0) =>
        (Rank, Width, _tail, Version) = (rank, width, tail, Version + 1);

    public Block<T> EditBasis()
    {
        Version++;
        return _basis.AsBlock(_order, Width);
    }

    public Span<double> EditWeights()
    {
        Version++;
        return _weights.First(Rank);
    }

    public void CopyFrom(IReadOnlyIterate<T> other)
    {
        Reshape(other.Rank, other.Width, other.Matrix.Tail);
        other.Basis.CopyTo(EditBasis());
        other.Matrix.Weights.CopyTo(EditWeights());
    }
}

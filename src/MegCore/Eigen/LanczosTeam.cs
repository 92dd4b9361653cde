using System.Numerics;
using MegCore.Memory;

namespace MegCore.Eigen;

/// <summary>
/// Independent Lanczos runs that step together, on one product with a block. The least of their lower bounds is wrong
/// only if all are, so each of k runs may take the k-th root of the risk, and needs several times fewer steps.
/// </summary>
internal sealed class LanczosTeam<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly Lanczos<T>[] _runs;
    private readonly Buffer<T> _block, _images;
    private readonly int _order;

    /// <summary>The workspace's own run is the first, and keeps the account of the risk.</summary>
    public LanczosTeam(Workspace<T> work, int size)
    {
        _order = work.Order;
        _runs = [work.Lanczos, .. Enumerable.Range(1, size - 1).Select(_ => work.Lanczos.Fork())];
        _block = work.Arena.Declare<T>(_ => size > 1 ? (long)size * _order : 0);
        _images = work.Arena.Declare<T>(_ => size > 1 ? (long)size * _order : 0);
    }

    public int Size => _runs.Length;

    public int Steps => _runs[0].Steps;

    /// <summary>Whether no step can follow. What exhausts one random run exhausts them all.</summary>
    public bool IsExhausted => Array.Exists(_runs, run => run.IsExhausted);

    /// <inheritdoc cref="Lanczos{T}.Norm"/>
    public double Norm => Least(run => -run.Norm).Norm;

    /// <summary>The run with the lowest Ritz value.</summary>
    public Lanczos<T> Leader => Least(run => run.UpperBound());

    /// <inheritdoc cref="Lanczos{T}.UpperBound"/>
    public double UpperBound() => Leader.UpperBound();

    /// <inheritdoc cref="Lanczos{T}.LowerBound"/>
    public double LowerBound() => Least(run => run.LowerBound()).LowerBound();

    public void Start(ReadOnlyBlock<T> v)
    {
        double risk = Math.Pow(_runs[0].TakeRisk(), 1.0 / Size);
        foreach (Lanczos<T> run in _runs)
        {
            run.Start(v, risk);
        }
    }

    public void Step(IOperator<T> a, ReadOnlyBlock<T> v)
    {
        if (Size == 1)
        {
            _runs[0].Step(a, v);
            return;
        }

        Block<T> block = _block.AsBlock(_order, Size), images = _images.AsBlock(_order, Size);
        for (int j = 0; j < Size; j++)
        {
            _runs[j].Current.CopyTo(block.SliceColumns(j, 1));
        }

        a.Apply(block, images);
        for (int j = 0; j < Size; j++)
        {
            images.SliceColumns(j, 1).CopyTo(_runs[j].Image);
            _runs[j].Advance(v);
        }
    }

    private Lanczos<T> Least(Func<Lanczos<T>, double> key)
    {
        (Lanczos<T> chosen, double least) = (_runs[0], Size > 1 ? key(_runs[0]) : 0);
        foreach (Lanczos<T> run in _runs.AsSpan(1))
        {
            double value = key(run);
            (chosen, least) = value < least ? (run, value) : (chosen, least);
        }

        return chosen;
    }
}

using System.Numerics;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.Objectives;

/// <summary>
/// A built-in preconditioner for a caller of the public API, with memory of its own and checked shapes.
/// </summary>
internal sealed class StandalonePreconditioner<T>(IPreconditioner<T> inner, Workspace<T> work) : IPreconditioner<T>
    where T : unmanaged, INumberBase<T>
{
    private int _rank = -1;

    public static IPreconditioner<T>? Of(ObjectiveBase<T> objective, int reservedRank)
    {
        Blas.OpenBlas.EnsureLoaded();
        var work = new Workspace<T>(objective.Order, isDense: false, new Arena(), Workers.CallingThread, seed: 0);
        if (objective.CreatePreconditioner(work, reservedRank) is not { } inner)
        {
            work.Arena.Dispose();
            return null;
        }

        work.Arena.Reserve(Math.Clamp(reservedRank, 1, objective.Order));
        return new StandalonePreconditioner<T>(inner, work);
    }

    public void Update(ReadOnlyBlock<T> factor, double shift, double damping)
    {
        Require.PositiveAndFinite(shift);
        ArgumentOutOfRangeException.ThrowIfNegative(damping);
        ArgumentOutOfRangeException.ThrowIfZero(factor.Columns, nameof(factor));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(factor.Columns, work.Order, nameof(factor));
        RequireShape(factor, factor.Columns, nameof(factor));
        work.Arena.Reserve(factor.Columns);
        inner.Update(factor, shift, damping);
        _rank = factor.Columns;
        GC.KeepAlive(work);
    }

    public void Apply(ReadOnlyBlock<T> block, Block<T> result)
    {
        RequireShape(block, _rank, nameof(block));
        RequireShape(result, _rank, nameof(result));
        inner.Apply(block, result);
        GC.KeepAlive(work);
    }

    private void RequireShape(ReadOnlyBlock<T> block, int columns, string name)
    {
        if (block.Rows != work.Order || block.Columns != columns || block.Stride != columns)
        {
            throw new ArgumentException("It must have the shape of the factor, and no gaps between its rows.", name);
        }
    }
}

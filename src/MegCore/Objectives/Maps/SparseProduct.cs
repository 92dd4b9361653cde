using MegCore.Kernels;
using MegCore.Memory;

namespace MegCore.Objectives.Maps;

/// <summary><see cref="LowRankPlusSparseProduct"/>, with its rows split among the workers.</summary>
internal ref struct SparseProduct : IJob
{
    public SparsePattern Pattern;
    public ReadOnlySpan<double> Values;
    public ReadOnlyBlock<double> Factor, Coefficients, Block;
    public Block<double> Product;
    public bool Accumulate;

    public readonly void RunOn(Workers workers)
    {
        int entries = Pattern.RowStarts[^1] - Pattern.RowStarts[0];
        workers.Run(this, (entries + ((double)Pattern.RowCount * Factor.Columns)) * Block.Columns);
    }

    public readonly void Run(int part, int parts)
    {
        (int first, int count) = Pattern.RowShare(part, parts);
        LowRankPlusSparseProduct.Apply(Pattern, Values, Factor, Coefficients, Block, Product, Accumulate, first, count);
    }
}

namespace MegCore.Kernels;

/// <summary>A loop with its checked arguments, written once and compiled for each vector width.</summary>
/// <remarks>
/// The method that holds the loop is marked AggressiveOptimization. It then skips tiered compilation, which outlasts a
/// short solve, and precompiled code, which knows no FMA and so would give other bits until it was replaced.
/// </remarks>
internal interface IKernel
{
    void Run<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes>;
}

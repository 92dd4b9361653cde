namespace MegCore.Kernels;

/// <summary>A pass over a sparse pattern for as many columns of a block as one tile holds.</summary>
internal interface ITilePass
{
    /// <param name="firstColumn">Where the tile starts.</param>
    /// <param name="overlap">How many columns its last register shares with the one before.</param>
    void Run<TLanes, TTile>(int firstColumn, nint overlap)
        where TLanes : unmanaged, ILanes<TLanes>
        where TTile : unmanaged, ITile<TTile, TLanes>;
}

/// <summary>
/// Covers the columns of a block from left to right, in as few passes as the registers allow. Columns that fill no
/// whole register take no pass of their own: the last register moves back until it ends with the row.
/// </summary>
internal readonly ref struct TiledKernel<TPass>(TPass pass, int width) : IKernel
    where TPass : ITilePass, allows ref struct
{
    // Half of the 16 registers of x64, which leaves room for the operands.
    private const int MostRegisters = 8;

    private readonly TPass _pass = pass;

    public void Run<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes>
    {
        // Off the grid of cache lines, every load of 512 bits straddles two. That pays only if it saves a pass.
        bool straddles = TLanes.Count > Lanes256.Count
            && width % TLanes.Count != 0 && width <= MostRegisters * Lanes256.Count;
        if (width >= TLanes.Count && !straddles)
        {
            Cover<TLanes>();
        }
        else if (straddles && width >= Lanes256.Count)
        {
            Cover<Lanes256>();
        }
        else if (width >= Lanes128.Count)
        {
            Cover<Lanes128>();
        }
        else
        {
            Cover<ScalarLane>();
        }
    }

    private void Cover<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes>
    {
        for (int column = 0, registers; column < width; column += registers * TLanes.Count)
        {
            // A register left over for a pass of its own would have none to overlap.
            int needed = (width - column + TLanes.Count - 1) / TLanes.Count;
            registers = needed == MostRegisters + 1 ? MostRegisters - 1 : Math.Min(needed, MostRegisters);
            int overlap = Math.Max(0, column + (registers * TLanes.Count) - width);
            if (registers <= 4)
            {
                RunWidened<TLanes, Tile<TLanes>>(registers - 1, column, overlap);
            }
            else
            {
                RunWidened<TLanes, Tile<TLanes, Tile<TLanes, Tile<TLanes, Tile<TLanes, Tile<TLanes>>>>>>(
                    registers - 5, column, overlap);
            }
        }
    }

    private void RunWidened<TLanes, TTile>(int extraRegisters, int column, int overlap)
        where TLanes : unmanaged, ILanes<TLanes>
        where TTile : unmanaged, ITile<TTile, TLanes>
    {
        switch (extraRegisters)
        {
            case 0:
                _pass.Run<TLanes, TTile>(column, overlap);
                break;
            case 1:
                _pass.Run<TLanes, Tile<TLanes, TTile>>(column, overlap);
                break;
            case 2:
                _pass.Run<TLanes, Tile<TLanes, Tile<TLanes, TTile>>>(column, overlap);
                break;
            default:
                _pass.Run<TLanes, Tile<TLanes, Tile<TLanes, Tile<TLanes, TTile>>>>(column, overlap);
                break;
        }
    }
}

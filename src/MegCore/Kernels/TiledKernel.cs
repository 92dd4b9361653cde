namespace MegCore.Kernels;

/// <summary>A pass over a sparse pattern for as many columns of a block as one tile holds.</summary>
internal interface ITilePass
{
    void Run<TLanes, TTile>(int firstColumn)
        where TLanes : unmanaged, ILanes<TLanes>
        where TTile : unmanaged, ITile<TTile, TLanes>;
}

/// <summary>Covers the columns of a block from left to right, in as few passes as the registers allow.</summary>
internal readonly ref struct TiledKernel<TPass>(TPass pass, int width) : IKernel
    where TPass : ITilePass, allows ref struct
{
    // Half of the 16 registers of x64, which leaves room for the operands.
    private const int MostRegisters = 8;

    private readonly TPass _pass = pass;

    public void Run<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes>
    {
        int wholeVectors = width - (width % TLanes.Count);
        Cover<TLanes>(0, wholeVectors);
        if (TLanes.Count > Lanes256.Count && width - wholeVectors >= Lanes256.Count)
        {
            Cover<Lanes256>(wholeVectors, wholeVectors += Lanes256.Count);
        }

        Cover<ScalarLane>(wholeVectors, width);
    }

    private void Cover<TLanes>(int column, int end)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        while (column < end)
        {
            int registers = Math.Min((end - column) / TLanes.Count, MostRegisters);
            if (registers <= 4)
            {
                RunWidened<TLanes, Tile<TLanes>>(registers - 1, column);
            }
            else
            {
                RunWidened<TLanes, Tile<TLanes, Tile<TLanes, Tile<TLanes, Tile<TLanes, Tile<TLanes>>>>>>(
                    registers - 5, column);
            }

            column += registers * TLanes.Count;
        }
    }

    private void RunWidened<TLanes, TTile>(int extraRegisters, int column)
        where TLanes : unmanaged, ILanes<TLanes>
        where TTile : unmanaged, ITile<TTile, TLanes>
    {
        switch (extraRegisters)
        {
            case 0:
                _pass.Run<TLanes, TTile>(column);
                break;
            case 1:
                _pass.Run<TLanes, Tile<TLanes, TTile>>(column);
                break;
            case 2:
                _pass.Run<TLanes, Tile<TLanes, Tile<TLanes, TTile>>>(column);
                break;
            default:
                _pass.Run<TLanes, Tile<TLanes, Tile<TLanes, Tile<TLanes, TTile>>>>(column);
                break;
        }
    }
}

using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using Three = MegCore.Kernels.OneMore<MegCore.Kernels.OneMore<MegCore.Kernels.One>>;

namespace MegCore.Kernels;

/// <summary>A matrix at any strides, so that its transpose is one too.</summary>
internal readonly unsafe struct Strided(double* start, nint rowStride, nint columnStride)
{
    public nint RowStride => rowStride;

    public nint ColumnStride => columnStride;

    public double* At(int row, int column) => start + (row * rowStride) + (column * columnStride);
}

/// <summary>Covers C ← α·L·R + β·C with patches, in an order that keeps a strip of R in the nearest cache.</summary>
internal unsafe struct PatchedKernel<TLayout> : IKernel
    where TLayout : struct, ILayout
{
    private const int MostSteps = 128, RowsAtOnce = 96;

    public Strided Left, Right, Result;
    public int Rows, Columns, Depth;
    public double Alpha, Beta;
    public double* Ahead;
    public int AheadLength;

    // Three quarters of the registers. Of 16, 4×3 would leave one or two rows over, too few sums to keep the FMAs busy.
    private readonly (int Height, int Width) Largest =>
        Avx512F.VL.IsSupported || AdvSimd.Arm64.IsSupported ? (8, 3) : Rows is 5 or 6 ? (6, 2) : (4, 3);

    public readonly void Run<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes>
    {
        int whole = TLayout.IsAlongSum ? Depth - (Depth % TLanes.Count) : Depth;
        Cover<TLanes>(0, whole, Beta, Ahead);
        if (whole < Depth)
        {
            Cover<ScalarLane>(whole, Depth, 1, null);
        }
    }

    private static void RunPatches<TLanes>(ref Patches patches, int count, int height, int width)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        if (count > 0 && height > 4)
        {
            RunHeightened<TLanes, OneMore<OneMore<Three>>>(ref patches, count, height, width);
        }
        else if (count > 0 && height > 0)
        {
            RunHeightened<TLanes, One>(ref patches, count, height, width);
        }
    }

    private static void RunHeightened<TLanes, TLeast>(ref Patches patches, int count, int height, int width)
        where TLanes : unmanaged, ILanes<TLanes>
        where TLeast : struct, ICount
    {
        delegate*<ref Patches, int, int, void> run = (height - TLeast.Value) switch
        {
            0 => &RunWidened<TLanes, TLeast>,
            1 => &RunWidened<TLanes, OneMore<TLeast>>,
            2 => &RunWidened<TLanes, OneMore<OneMore<TLeast>>>,
            _ => &RunWidened<TLanes, OneMore<OneMore<OneMore<TLeast>>>>,
        };
        run(ref patches, count, width);
    }

    private static void RunWidened<TLanes, THeight>(ref Patches patches, int count, int width)
        where TLanes : unmanaged, ILanes<TLanes>
        where THeight : struct, ICount
    {
        switch (width)
        {
            case 1:
                patches.Run<TLanes, TLayout, THeight, One>(count);
                break;
            case 2:
                patches.Run<TLanes, TLayout, THeight, OneMore<One>>(count);
                break;
            default:
                patches.Run<TLanes, TLayout, THeight, Three>(count);
                break;
        }
    }

    private static int Pieces(int length, int piece) => (length + piece - 1) / piece;

    private readonly void Cover<TLanes>(int term, int end, double beta, double* ahead)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        (int terms, int columns) = TLayout.IsAlongSum ? (TLanes.Count, 1) : (1, TLanes.Count);
        (int height, int width) = Largest;
        long steps = (long)Pieces(Rows, height) * Pieces(Columns, width * columns) * ((end - term) / terms);
        var patches = new Patches
        {
            LeftStride = Left.RowStride,
            LeftStep = terms * Left.ColumnStride,
            RightStep = terms * Right.RowStride,
            ResultStride = Result.RowStride,
            ResultStep = Result.ColumnStride,
            Alpha = Alpha,
            Beta = beta,
            Ahead = (byte*)ahead,
            AheadStep = ahead == null ? 0 : (nint)((((long)AheadLength * sizeof(double)) + steps) / (steps + 1)),
        };
        do
        {
            patches.Steps = Math.Min(MostSteps, (end - term) / terms);
            for (int row = 0; row < Rows; row += RowsAtOnce)
            {
                CoverRows<TLanes>(ref patches, row, Math.Min(RowsAtOnce, Rows - row), term, columns);
            }

            (patches.Beta, term) = (1, term + (patches.Steps * terms));
        }
        while (term < end);
    }

    private readonly void CoverRows<TLanes>(ref Patches patches, int row, int rows, int term, int perRegister)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        (int height, int widest) = Largest;
        for (int column = 0, registers = Pieces(Columns, perRegister); registers > 0;)
        {
            // The last register ends with the last column. It may overlap the one before, so they share a strip.
            int width = registers == widest + 1 ? widest - 1 : Math.Min(registers, widest);
            int last = Columns - column - perRegister;
            patches.Second = Math.Min(perRegister, last) * Right.ColumnStride;
            patches.Third = Math.Min(2 * perRegister, last) * Right.ColumnStride;
            patches.Left = Left.At(row, term);
            patches.Right = Right.At(term, column);
            patches.Result = Result.At(row, column);
            RunPatches<TLanes>(ref patches, rows / height, height, width);
            RunPatches<TLanes>(ref patches, 1, rows % height, width);
            (column, registers) = (column + (width * perRegister), registers - width);
        }
    }
}

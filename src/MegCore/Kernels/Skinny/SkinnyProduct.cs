namespace MegCore.Kernels;

/// <summary>
/// C ← α·(a product of A and B) + β·C, where one side is short. BLAS first copies both operands into a layout of its
/// own, which then costs as much as the arithmetic. These read them where they lie.
/// </summary>
/// <param name="alpha">α.</param>
/// <param name="beta">β. If it is 0, C is not read.</param>
/// <param name="ahead">Memory that the caller reads next. It is fetched evenly, behind the arithmetic.</param>
/// <param name="path">Overrides <see cref="Simd.Path"/>.</param>
internal readonly unsafe ref struct SkinnyProduct(
    double alpha, double beta, ReadOnlySpan<double> ahead = default, SimdPath? path = null)
{
    private readonly ReadOnlySpan<double> _ahead = ahead;

    /// <summary>A·B.</summary>
    public void Times(ReadOnlyBlock<double> a, ReadOnlyBlock<double> b, Block<double> c)
    {
        RequireShapes(a.Rows == c.Rows && a.Columns == b.Rows && b.Columns == c.Columns);
        fixed (double* left = a.Elements, right = b.Elements, result = c.Elements)
        {
            Run<AcrossColumns>(
                new(left, a.Stride, 1), new(right, b.Stride, 1), new(result, c.Stride, 1), c.Rows, c.Columns, b.Rows);
        }
    }

    /// <summary>Aᵀ·B.</summary>
    public void TransposeTimes(ReadOnlyBlock<double> a, ReadOnlyBlock<double> b, Block<double> c)
    {
        RequireShapes(a.Columns == c.Rows && a.Rows == b.Rows && b.Columns == c.Columns);
        fixed (double* left = a.Elements, right = b.Elements, result = c.Elements)
        {
            Run<AcrossColumns>(
                new(left, 1, a.Stride), new(right, b.Stride, 1), new(result, c.Stride, 1), c.Rows, c.Columns, b.Rows);
        }
    }

    /// <summary>A·Bᵀ, as dot products of rows. It pays where the rows are long.</summary>
    public void TimesTranspose(ReadOnlyBlock<double> a, ReadOnlyBlock<double> b, Block<double> c)
    {
        RequireShapes(a.Rows == c.Rows && a.Columns == b.Columns && b.Rows == c.Columns);
        fixed (double* right = a.Elements, left = b.Elements, result = c.Elements)
        {
            // Cᵀ = B·Aᵀ, so that a few rows of A at a time meet all of B.
            Run<AlongSum>(
                new(left, b.Stride, 1), new(right, 1, a.Stride), new(result, 1, c.Stride), b.Rows, a.Rows, a.Columns);
        }
    }

    private static void RequireShapes(bool agree)
    {
        if (!agree)
        {
            throw new ArgumentException("The shapes of the blocks do not agree.");
        }
    }

    private void Run<TLayout>(Strided left, Strided right, Strided result, int rows, int columns, int depth)
        where TLayout : struct, ILayout
    {
        // Each path has twice the lanes of the one before, and a register must fit into a row.
        var fitting = (SimdPath)int.Log2(TLayout.IsAlongSum ? depth : columns);
        SimdPath chosen = path ?? Simd.Path;
        fixed (double* next = _ahead)
        {
            var kernel = new PatchedKernel<TLayout>
            {
                Left = left,
                Right = right,
                Result = result,
                Rows = rows,
                Columns = columns,
                Depth = depth,
                Alpha = alpha,
                Beta = beta,
                Ahead = next,
                AheadLength = _ahead.Length,
            };
            Simd.Run(kernel, fitting < chosen ? fitting : chosen);
        }
    }

    private readonly struct AcrossColumns : ILayout
    {
        public static bool IsAlongSum => false;
    }

    private readonly struct AlongSum : ILayout
    {
        public static bool IsAlongSum => true;
    }
}

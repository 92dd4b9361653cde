namespace MegCore.Blas.Loading;

/// <summary>Two problems with known answers, which catch a faulty kernel or LAPACKE.</summary>
internal static unsafe class SelfTest
{
    // Odd, and more than any kernel's tile, so that the code for the edges runs too.
    private const int Order = 27;

    /// <exception cref="UnusableLibraryException">An answer is wrong.</exception>
    public static void Run(Routines routines)
    {
        using CallGate.Pass pass = routines.Gate.Enter();
        string? culprit = !MultipliesRightly(routines) ? "dgemm" : !FindsAnEigenvalue(routines) ? "dsyevr" : null;
        if (culprit is not null)
        {
            throw new UnusableLibraryException(
                $"its {culprit} failed the self-test (OPENBLAS_CORETYPE selects other kernels)");
        }
    }

    // With ones on and above the diagonal of U, (UᵀU)ᵢⱼ = 1 + min(i, j) exactly.
    private static bool MultipliesRightly(Routines routines)
    {
        double[] product = new double[Order * Order];
        fixed (double* u = Tabulate((i, j) => i <= j ? 1 : 0), c = product)
        {
            routines.Dgemm(
                Routines.ColumnMajor, Routines.ConjugateTranspose, Routines.NoTranspose, Order, Order, Order,
                1, u, Order, u, Order, 0, c, Order);
        }

        return product.AsSpan().SequenceEqual(Tabulate((i, j) => 1 + Math.Min(i, j)));
    }

    // The largest eigenvalue of that product is 1 / (4·sin²(π / (4n + 2))).
    private static bool FindsAnEigenvalue(Routines routines)
    {
        const int Room = 26 * Order;
        int found = 0;
        fixed (double* a = Tabulate((i, j) => 1 + Math.Min(i, j)), values = new double[Order], work = new double[Room])
        fixed (int* support = new int[2 * Order], integerWork = new int[Room])
        {
            int info = routines.Dsyevr(
                Routines.ColumnMajor, (byte)'N', (byte)'A', (byte)'U', Order, a, Order, 0, 0, 0, 0, 0,
                &found, values, null, 1, support, work, Room, integerWork, Room);
            double sine = Math.Sin(Math.PI / ((4 * Order) + 2));
            return info == 0 && found == Order && Math.Abs((4 * sine * sine * values[Order - 1]) - 1) < 1e-12;
        }
    }

    private static double[] Tabulate(Func<int, int, double> entry)
    {
        double[] matrix = new double[Order * Order];
        for (int index = 0; index < matrix.Length; index++)
        {
            matrix[index] = entry(index % Order, index / Order);
        }

        return matrix;
    }
}

using System.Numerics;

namespace MegCore.Blas;

/// <summary>Checked matrix products on column-major spans of <see cref="double"/> or <see cref="Complex"/>.</summary>
internal static unsafe class Cblas
{
    /// <summary>C ← α·op(A)·op(B) + β·C, where op(A) is m×k and op(B) is k×n. With β = 0, C is not read.</summary>
    public static void Gemm<T>(
        Operation onA, Operation onB, int m, int n, int k,
        double alpha, ReadOnlySpan<T> a, int lda, ReadOnlySpan<T> b, int ldb, double beta, Span<T> c, int ldc)
        where T : unmanaged
    {
        (bool plainA, bool plainB) = (onA == Operation.None, onB == Operation.None);
        (int rowsA, int columnsA) = plainA ? (m, k) : (k, m);
        (int rowsB, int columnsB) = plainB ? (k, n) : (n, k);
        lda = Operand.RequireMatrix(a, rowsA, columnsA, lda);
        ldb = Operand.RequireMatrix(b, rowsB, columnsB, ldb);
        ldc = Operand.RequireMatrix<T>(c, m, n, ldc);
        if (m == 0 || n == 0)
        {
            return;
        }

        Routines routines = OpenBlas.Routines;
        using CallGate.Pass pass = routines.Gate.Enter();
        fixed (void* pa = a, pb = b, pc = c)
        {
            if (!Operand.IsReal<T>())
            {
                (Complex complexAlpha, Complex complexBeta) = (alpha, beta);
                routines.Zgemm(
                    Routines.ColumnMajor, Flag(plainA), Flag(plainB), m, n, k,
                    &complexAlpha, pa, lda, pb, ldb, &complexBeta, pc, ldc);
            }
            else if (n == 1 && k > 0)
            {
                // gemv saves gemm's packing of the matrix, but would not scale C when k = 0.
                routines.Dgemv(
                    Routines.ColumnMajor, Flag(plainA), rowsA, columnsA,
                    alpha, pa, lda, pb, plainB ? 1 : ldb, beta, pc, 1);
            }
            else if (m == 1 && k > 0)
            {
                // cᵀ ← α·op(B)ᵀ·aᵀ + β·cᵀ
                routines.Dgemv(
                    Routines.ColumnMajor, Flag(!plainB), rowsB, columnsB,
                    alpha, pb, ldb, pa, plainA ? lda : 1, beta, pc, ldc);
            }
            else
            {
                routines.Dgemm(
                    Routines.ColumnMajor, Flag(plainA), Flag(plainB), m, n, k, alpha, pa, lda, pb, ldb, beta, pc, ldc);
            }
        }
    }

    /// <summary>C ← C − Aᵀ·A on and above the diagonal, where A is k×n.</summary>
    public static void SubtractGram(int n, int k, ReadOnlySpan<double> a, int lda, Span<double> c, int ldc)
    {
        (lda, ldc) = (Operand.RequireMatrix(a, k, n, lda), Operand.RequireMatrix<double>(c, n, n, ldc));
        Routines routines = OpenBlas.Routines;
        using CallGate.Pass pass = routines.Gate.Enter();
        fixed (void* pa = a, pc = c)
        {
            routines.Dsyrk(Routines.ColumnMajor, Routines.Upper, Routines.Transpose, n, k, -1, pa, lda, 1, pc, ldc);
        }
    }

    /// <summary>B ← U⁻ᵀ·B, where U is the upper triangle of an m×m matrix and B is m×n.</summary>
    public static void SolveTransposedUpper(int m, int n, ReadOnlySpan<double> u, int ldu, Span<double> b, int ldb)
    {
        (ldu, ldb) = (Operand.RequireMatrix(u, m, m, ldu), Operand.RequireMatrix<double>(b, m, n, ldb));
        Routines routines = OpenBlas.Routines;
        using CallGate.Pass pass = routines.Gate.Enter();
        fixed (void* pu = u, pb = b)
        {
            routines.Dtrsm(
                Routines.ColumnMajor, Routines.Left, Routines.Upper, Routines.Transpose, Routines.NonUnit, m, n,
                1, pu, ldu, pb, ldb);
        }
    }

    private static int Flag(bool plain) => plain ? Routines.NoTranspose : Routines.ConjugateTranspose;
}

using unsafe ComplexGemm = delegate* unmanaged<
    int, int, int, int, int, int, void*, void*, int, void*, int, void*, void*, int, void>;
using unsafe Gemv = delegate* unmanaged<int, int, int, int, double, void*, int, void*, int, double, void*, int, void>;
using unsafe Geqrf = delegate* unmanaged<int, int, int, void*, int, void*, void*, int, int>;
using unsafe Heev = delegate* unmanaged<int, byte, byte, int, void*, int, void*, void*, int, void*, int>;
using unsafe Heevr = delegate* unmanaged<
    int, byte, byte, byte, int, void*, int, double, double, int, int, double,
    int*, void*, void*, int, int*, void*, int, void*, int, int*, int, int>;
using unsafe Orgqr = delegate* unmanaged<int, int, int, int, void*, int, void*, void*, int, int>;
using unsafe Potrf = delegate* unmanaged<int, byte, int, void*, int, int>;
using unsafe RealGemm = delegate* unmanaged<
    int, int, int, int, int, int, double, void*, int, void*, int, double, void*, int, void>;
using unsafe Syev = delegate* unmanaged<int, byte, byte, int, void*, int, void*, void*, int, int>;
using unsafe Syevr = delegate* unmanaged<
    int, byte, byte, byte, int, void*, int, double, double, int, int, double,
    int*, void*, void*, int, int*, void*, int, int*, int, int>;
using unsafe Syrk = delegate* unmanaged<int, int, int, int, int, double, void*, int, double, void*, int, void>;
using unsafe Trsm = delegate* unmanaged<int, int, int, int, int, int, int, double, void*, int, void*, int, void>;
using unsafe Trtri = delegate* unmanaged<int, byte, byte, int, void*, int, int>;

namespace MegCore.Blas;

/// <summary>The entry points in use, as cblas.h and lapacke.h declare them for 32-bit integers.</summary>
/// <remarks>Of LAPACKE's functions, only the column-major <c>_work</c> ones never allocate.</remarks>
internal sealed unsafe class Routines(Func<string, nint> find, CallGate gate)
{
    public const int ColumnMajor = 102;
    public const int NoTranspose = 111;
    public const int Transpose = 112;
    public const int ConjugateTranspose = 113;
    public const int Upper = 121;
    public const int NonUnit = 131;
    public const int Left = 141;

    public readonly CallGate Gate = gate;

    public readonly Gemv Dgemv = (Gemv)find("cblas_dgemv");
    public readonly RealGemm Dgemm = (RealGemm)find("cblas_dgemm");
    public readonly ComplexGemm Zgemm = (ComplexGemm)find("cblas_zgemm");
    public readonly Syrk Dsyrk = (Syrk)find("cblas_dsyrk");
    public readonly Trsm Dtrsm = (Trsm)find("cblas_dtrsm");

    public readonly Geqrf Dgeqrf = (Geqrf)find("LAPACKE_dgeqrf_work");
    public readonly Geqrf Zgeqrf = (Geqrf)find("LAPACKE_zgeqrf_work");
    public readonly Orgqr Dorgqr = (Orgqr)find("LAPACKE_dorgqr_work");
    public readonly Orgqr Zungqr = (Orgqr)find("LAPACKE_zungqr_work");

    public readonly Potrf Dpotrf = (Potrf)find("LAPACKE_dpotrf_work");
    public readonly Potrf Zpotrf = (Potrf)find("LAPACKE_zpotrf_work");
    public readonly Potrf Dpotri = (Potrf)find("LAPACKE_dpotri_work");
    public readonly Trtri Dtrtri = (Trtri)find("LAPACKE_dtrtri_work");
    public readonly Trtri Ztrtri = (Trtri)find("LAPACKE_ztrtri_work");

    public readonly Syevr Dsyevr = (Syevr)find("LAPACKE_dsyevr_work");
    public readonly Heevr Zheevr = (Heevr)find("LAPACKE_zheevr_work");
    public readonly Syev Dsyev = (Syev)find("LAPACKE_dsyev_work");
    public readonly Heev Zheev = (Heev)find("LAPACKE_zheev_work");
}

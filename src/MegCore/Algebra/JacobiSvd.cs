using System.Numerics.Tensors;

namespace MegCore.Algebra;

/// <summary>
/// Hestenes's one-sided Jacobi method (1958). Unlike a Gram matrix, it keeps the digits of coordinates that are many
/// orders smaller than the rest.
/// </summary>
internal static class JacobiSvd
{
    private const int MostSweeps = 30;

    /// <summary>Rotates the rows of A until they are orthogonal, which leaves Aᵀ·A as it is.</summary>
    public static void OrthogonalizeRows(Block<double> a)
    {
        bool hasRotated = true;
        for (int sweep = 0; sweep < MostSweeps && hasRotated; sweep++)
        {
            hasRotated = false;
            for (int i = 0; i < a.Rows; i++)
            {
                for (int j = i + 1; j < a.Rows; j++)
                {
                    hasRotated |= TryRotate(a.Row(i), a.Row(j));
                }
            }
        }
    }

    private static bool TryRotate(Span<double> u, Span<double> v)
    {
        (double uu, double vv) = (TensorPrimitives.SumOfSquares<double>(u), TensorPrimitives.SumOfSquares<double>(v));
        double uv = TensorPrimitives.Dot<double>(u, v);
        if (!(Math.Abs(uv) > 1e-14 * Math.Sqrt(uu) * Math.Sqrt(vv)))
        {
            return false;
        }

        double cotangent = (vv - uu) / (2 * uv);
        double tangent = Math.CopySign(1, cotangent) / (Math.Abs(cotangent) + double.Hypot(1, cotangent));
        double cosine = 1 / double.Hypot(1, tangent), sine = cosine * tangent;
        for (int i = 0; i < u.Length; i++)
        {
            (u[i], v[i]) = ((cosine * u[i]) - (sine * v[i]), (sine * u[i]) + (cosine * v[i]));
        }

        return true;
    }
}

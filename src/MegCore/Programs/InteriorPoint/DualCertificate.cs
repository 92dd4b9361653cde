using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Eigen;

namespace MegCore.Programs;

/// <summary>
/// Bounds the negative eigenvalues of Σ yₖ·Fₖ − F₀, block by block, from y alone. A Cholesky factorisation proves that
/// there are none if it succeeds with the diagonal lowered by what rounding could add (Rump, 2006).
/// </summary>
internal sealed class DualCertificate(
    ConicForm form, MatrixFamily family, ConeScratch scratch, DenseEigensolver<double> eigensolver)
{
    private readonly double[] _slack = new double[form.Length], _terms = new double[family.Order];

    /// <summary>Writes at least −λ_min, or 0, for each block, and returns the largest.</summary>
    /// <param name="dual">It holds y.</param>
    /// <param name="costWeight">1, or 0 to leave F₀ out.</param>
    /// <param name="violations">One for each block.</param>
    public double Prove(DualBound dual, double costWeight, Span<double> violations)
    {
        Combine(dual, costWeight);
        for (int block = 0; block < violations.Length; block++)
        {
            // Each row's margin is in its own units, so that a large row does not drown a small one.
            Block<double> slack = form.PartOf(_slack, block);
            double largest = 0;
            for (int i = 0; i < slack.Rows; i++)
            {
                double margin = 2 * dual.Rounding * _terms[form.Blocks.RowsOf(block)[i]];
                (slack[i, i], largest) = (slack[i, i] - margin, Math.Max(largest, margin));
            }

            violations[block] = ViolationOf(slack, 2 * largest, dual.Rounding);
        }

        return TensorPrimitives.Max<double>(violations);
    }

    /// <inheritdoc cref="RayTest"/>
    public bool IsNearlyPositive(DualBound dual, double share)
    {
        Combine(dual, costWeight: 0);
        for (int block = 0; block < form.Blocks.Count; block++)
        {
            Block<double> slack = form.PartOf(_slack, block);
            double largest = 0;
            for (int i = 0; i < slack.Rows; i++)
            {
                double margin = share * _terms[form.Blocks.RowsOf(block)[i]];
                (slack[i, i], largest) = (slack[i, i] + margin, Math.Max(largest, margin));
            }

            // A row with no diagonal terms must vanish to the same share.
            if (!IsPositive(slack, (share * largest) + 1e-300))
            {
                return false;
            }
        }

        return true;
    }

    private void Combine(DualBound dual, double costWeight)
    {
        form.Combine(dual.Multipliers, costWeight, _slack);
        Array.Clear(_terms);
        for (int k = 0; k < family.Count; k++)
        {
            family.AddDiagonalMagnitudes(k, k == 0 ? costWeight : dual.WeightOf(k - 1), _terms);
        }
    }

    private double ViolationOf(Block<double> slack, double least, double rounding) =>
        slack.Rows == 1 ? Math.Max(0, -slack[0, 0])
        : IsPositive(slack, shift: 0) ? 0
        : IsPositive(slack, least) ? least
        : Scalar.Norm<double>(slack.Elements) is var size && double.IsFinite(size)
            ? Math.Max(0, (rounding * size) - eigensolver.FindRange(slack).Lowest)
            : double.PositiveInfinity;

    private bool IsPositive(Block<double> matrix, double shift)
    {
        Block<double> trial = new(scratch.First, matrix.Rows, matrix.Rows);
        matrix.CopyTo(trial);
        Dense.AddToDiagonal(trial, shift);
        return Cholesky.TryFactor(trial);
    }
}

using System.Numerics;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;
using MegCore.State;

namespace MegCore.Methods;

/// <summary>
/// Computes the <see cref="StepCertificate"/> from the spectrum θ of A = −log Y. It errs only to the safe side:
/// λᵣ₊₁(Y) is bounded from above, and Ritz values bound the other eigenvalues in b from below.
/// </summary>
internal sealed class StepCertifier<T>(Workspace<T> work, BlockEigensolver<T> eigensolver, SolverOptions options)
    where T : unmanaged, INumberBase<T>
{
    // The estimate is a diagnostic, so a digit of it is enough.
    private const int Probes = 8, StepsPerProbe = 24;

    private readonly int _rank = Math.Min(work.Order, options.Rank!.Value);
    private readonly int _count = Math.Min(work.Order, options.CertificateEigenvalues ?? 0);
    private readonly Buffer<double> _values = work.Arena.Declare<double>(width => Math.Max(3 * width, work.Order));
    private readonly Buffer<T> _block = work.DeclareBlock();
    private readonly Buffer<T> _tridiagonal = work.DeclareSmallMatrix();

    /// <summary>The block width that it needs.</summary>
    public int Width => options.EstimateCertificateTrace ? StepsPerProbe / 3 : work.IsDense ? 0 : work.WidthFor(_count);

    /// <summary>Right after the block eigensolver has found the vectors of X, and these values.</summary>
    public StepCertificate Judge(IOperator<T> a, IReadOnlyIterate<T> x, ReadOnlySpan<double> values, double epsilon)
    {
        var certificate = new StepCertificate { Epsilon = epsilon, IsEstimate = options.EstimateCertificateTrace };
        if (_rank == work.Order)
        {
            return certificate with { LogRatio = double.NegativeInfinity, CheapLogRatio = double.NegativeInfinity };
        }

        ReadOnlyBlock<T> vectors = x.Matrix.Vectors;

        // Each sum is b without λᵣ₊₁, in units of λ₁.
        double top = values[0], cheapSum = SumOfExponentials(values[.._rank], top), next = values[_rank];
        bool goesFurther = options.EstimateCertificateTrace || _count > _rank + 1;
        double sum = cheapSum + (!goesFurther ? 0
            : options.EstimateCertificateTrace ? Math.Max(0, EstimateTail(a, vectors, top) - Math.Exp(top - next))
            : SumOfExponentials(FindValues(a, x.Basis)[(_rank + 1).._count], top));

        if (!work.IsDense && x.Width < work.Order)
        {
            // Unless it was overwritten, the eigensolver's own run on the complement of V can go on.
            if (goesFurther)
            {
                work.Lanczos.Start(vectors);
            }

            Prove(a, vectors, top + Threshold(sum, epsilon), next);
            Prove(a, vectors, top + Threshold(cheapSum, epsilon), next);
            next = Math.Min(next, work.Lanczos.LowerBound());
        }

        return certificate with
        {
            LogRatio = LogRatio(sum, next - top, epsilon),
            CheapLogRatio = LogRatio(cheapSum, next - top, epsilon),
        };
    }

    private static double SumOfExponentials(ReadOnlySpan<double> values, double top)
    {
        double sum = 0;
        foreach (double value in values)
        {
            sum += Math.Exp(top - value);
        }

        return sum;
    }

    // b/λᵣ₊₁ = 1 + sum·exp(distance), and log(1 + eˣ) = max(x, 0) + log(1 + e^−|x|).
    private double LogRatio(double sum, double distance, double epsilon)
    {
        double x = Math.Log(sum) + distance;
        return Math.Log((work.Order - _rank) / epsilon) - Math.Max(x, 0) - Math.Log(1 + Math.Exp(-Math.Abs(x)));
    }

    /// <summary>The least θᵣ₊₁ − θ₁ at which the test is passed, with a little to spare.</summary>
    private double Threshold(double sum, double epsilon) =>
        1e-9 + Math.Log(Math.Max(1e-9, ((work.Order - _rank) / (epsilon * Math.Exp(2 * epsilon))) - 1) / sum);

    // θᵣ₊₁ is at least the lowest eigenvalue on the complement of any r vectors.
    private void Prove(IOperator<T> a, ReadOnlyBlock<T> vectors, double threshold, double ritzValue)
    {
        if (work.Lanczos.Steps == 0)
        {
            work.Lanczos.Step(a, vectors);
        }

        if (ritzValue >= threshold && !work.Deadline.HasPassed)
        {
            work.Lanczos.TryProveAbove(a, vectors, threshold, BlockEigensolver<T>.MaxCheckingSteps);
        }
    }

    private ReadOnlySpan<double> FindValues(IOperator<T> a, ReadOnlyBlock<T> start)
    {
        if (work.IsDense)
        {
            work.DenseEigensolver.FindValues(a.Form(), _values.First(_count));
            return _values.First(_count);
        }

        Block<T> block = _block.AsBlock(work.Order, Width);
        work.Random.Fill(block);
        start.CopyTo(block.SliceColumns(0, start.Columns));
        work.Orthonormalizer.Orthonormalize(block);
        eigensolver.Solve(a, block, _count, tolerance: 1e-6, _values.First(Width));
        return _values.First(_count);
    }

    /// <summary>
    /// tr Y on the complement of V is (n − r)·E[q*·Y·q], and stochastic Lanczos quadrature gives q*·Y·q ≈ exp(−T)₁₁.
    /// </summary>
    private double EstimateTail(IOperator<T> a, ReadOnlyBlock<T> vectors, double top)
    {
        (Lanczos<T> lanczos, double sum) = (work.Lanczos, 0);
        for (int probe = 0; probe < Probes; probe++)
        {
            lanczos.Start(vectors);
            while (lanczos.Steps < Math.Min(StepsPerProbe, work.Order - _rank) && !lanczos.IsExhausted)
            {
                lanczos.Step(a, vectors);
            }

            Block<T> matrix = _tridiagonal.AsBlock(lanczos.Steps, lanczos.Steps);
            lanczos.CopyMatrixTo(matrix);
            work.DenseEigensolver.FindPairs(matrix, _values.First(matrix.Rows), matrix);
            for (int j = 0; j < matrix.Rows; j++)
            {
                sum += Scalar.SquaredMagnitude(matrix[j, 0]) * Math.Exp(Math.Min(0, top - _values.Span[j]));
            }
        }

        return (work.Order - _rank) * sum / Probes;
    }
}

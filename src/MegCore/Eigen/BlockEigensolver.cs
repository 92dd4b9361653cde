using System.Numerics;
using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore.Eigen;

/// <summary>
/// The lowest eigenpairs of an operator: by LAPACK on the dense path, otherwise by warm-started LOBPCG.
/// </summary>
internal sealed class BlockEigensolver<T>(Workspace<T> work)
    where T : unmanaged, INumberBase<T>
{
    private const int MaxIterations = 2000;

    // A well separated block converges within these, without the cost of the third block.
    private const int IterationsWithoutMomentum = 8;

    // A tie with the last wanted eigenvalue can be neither proven nor refuted, and is harmless.
    public const int MaxCheckingSteps = 200;

    private readonly Buffer<T> _rotated = work.DeclareBlock();
    private readonly Buffer<double> _values = work.DeclareSpectrum();
    private readonly Buffer<double> _squaredResiduals = work.DeclareSpectrum();
    private int _width;
    private int _count;
    private double _norm;

    /// <summary>One value per column, ascending. Those past the wanted count are only upper bounds.</summary>
    public ReadOnlySpan<double> Values => _values.First(_width);

    /// <summary>Turns the first columns of an orthonormal block into the lowest eigenvectors.</summary>
    /// <remarks>An iterative solve ends with a Lanczos run on the complement of those columns.</remarks>
    /// <param name="a">The operator.</param>
    /// <param name="v">The start and the result. Unless it fills the space, it is wider than the count.</param>
    /// <param name="count">How many pairs must converge.</param>
    /// <param name="tolerance">The residual allowed, relative to the operator's norm.</param>
    public void Solve(IOperator<T> a, Block<T> v, int count, double tolerance)
    {
        (_width, _count, _norm) = (v.Columns, count, 0);
        if (work.IsDense)
        {
            work.DenseEigensolver.FindPairs(a.Form(), _width);
            work.DenseEigensolver.Values.CopyTo(_values.Span);
            Dense.CopyAdjoint(work.DenseEigensolver.Vectors, v);
            return;
        }

        // Small residuals do not show that these are the lowest pairs: a start can miss one altogether.
        // Lanczos from a random vector finds such a one, and each round adds it to the block.
        for (int round = 0; ; round++)
        {
            Converge(a, v, tolerance);
            if (_width == work.Order)
            {
                return;
            }

            ReadOnlyBlock<T> wanted = v.SliceColumns(0, count);
            double threshold = Values[count - 1] - (10 * tolerance * _norm);
            work.Lanczos.Start(wanted);
            if (work.Deadline.HasPassed || round > count
                || work.Lanczos.TryProveAbove(a, wanted, threshold, MaxCheckingSteps) != false)
            {
                return;
            }

            work.Lanczos.FindRitzVector(a, wanted, _rotated.First(work.Order));
            work.ReplaceLastColumn(v, _rotated.First(work.Order));
        }
    }

    private void Converge(IOperator<T> a, Block<T> v, double tolerance)
    {
        (SearchSpace<T> space, DenseEigensolver<T> ritz) = (work.Space, work.DenseEigensolver);
        Block<T> rotated = _rotated.AsBlock(work.Order, _width);
        space.Multiply(a, v);
        for (int iteration = 1; iteration <= MaxIterations; iteration++)
        {
            space.Extend(a, v);
            _norm = Math.Max(_norm, Scalar.LargestPart(space.Projection.Elements));
            ritz.FindPairs(space.Projection, _width);
            ritz.Values.CopyTo(_values.Span);
            space.RotateImages(ritz.Vectors, scratch: rotated);
            space.Rotate(v, ritz.Vectors, rotated, keepMove: iteration >= IterationsWithoutMomentum);
            rotated.CopyTo(v);
            if (LargestRelativeResidual(v) <= tolerance || work.Deadline.HasPassed)
            {
                break;
            }

            // The images are carried along by rotations, which lets rounding errors build up in both blocks.
            if (iteration % 32 == 0)
            {
                work.Orthonormalizer.Polish(v);
                space.Multiply(a, v);
            }
        }

        space.ForgetMove();
        work.Orthonormalizer.Polish(v);
    }

    /// <summary>max ‖A·vⱼ − θⱼ·vⱼ‖/‖A‖ over the wanted columns.</summary>
    private double LargestRelativeResidual(ReadOnlyBlock<T> v)
    {
        ReadOnlyBlock<T> images = work.Space.Images;
        ReadOnlySpan<double> values = Values;
        Span<double> sums = _squaredResiduals.First(_count);
        T scale = Scalar.From<T>(_norm > 0 ? 1 / _norm : 1);
        sums.Clear();
        for (int i = 0; i < v.Rows; i++)
        {
            ReadOnlySpan<T> vector = v.Row(i), image = images.Row(i);
            for (int j = 0; j < sums.Length; j++)
            {
                sums[j] += Scalar.SquaredMagnitude(scale * (image[j] - (Scalar.From<T>(values[j]) * vector[j])));
            }
        }

        return Math.Sqrt(Scalar.LargestPart<double>(sums));
    }
}

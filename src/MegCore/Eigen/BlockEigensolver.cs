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

    // The images are carried along by rotations, which lets rounding errors build up in both blocks.
    private const int IterationsBetweenPolishes = 32;

    private readonly SearchSpace<T> _space = work.CreateSearchSpace();
    private readonly Buffer<T> _images = work.DeclareBlock(), _rotated = work.DeclareBlock();
    private readonly Buffer<T> _ritzVectors = work.DeclareSmallMatrix();
    private readonly Buffer<double> _squaredResiduals = work.DeclareSpectrum();
    private double _norm;

    /// <summary>Turns the first columns of an orthonormal block into the lowest eigenvectors.</summary>
    /// <remarks>An iterative solve ends with a Lanczos run on the complement of those columns.</remarks>
    /// <param name="a">The operator.</param>
    /// <param name="v">The start and the result. Unless it fills the space, it is wider than the count.</param>
    /// <param name="count">How many pairs must converge.</param>
    /// <param name="tolerance">The residual allowed, relative to the operator's norm.</param>
    /// <param name="values">Receives one per column, ascending. Those past the count are only upper bounds.</param>
    public void Solve(IOperator<T> a, Block<T> v, int count, double tolerance, Span<double> values)
    {
        _norm = 0;
        if (work.IsDense)
        {
            work.DenseEigensolver.FindPairsAsColumns(a.Form(), values, v);
            return;
        }

        // Small residuals do not show that these are the lowest pairs: a start can miss one altogether.
        // Lanczos from a random vector finds such a one, and each round adds it to the block.
        for (int round = 0; ; round++)
        {
            Converge(a, v, count, tolerance, values);
            if (v.Columns == work.Order)
            {
                return;
            }

            ReadOnlyBlock<T> wanted = v.SliceColumns(0, count);
            double threshold = values[count - 1] - (10 * tolerance * _norm);
            work.Lanczos.Start(wanted);
            if (work.Deadline.HasPassed || round > count
                || work.Lanczos.TryProveAbove(a, wanted, threshold, MaxCheckingSteps) != false)
            {
                return;
            }

            work.Lanczos.FindRitzVector(a, wanted, _rotated.First(work.Order));
            work.ReplaceLastColumns(v, _rotated.AsBlock(work.Order, 1));
        }
    }

    /// <summary>Brings a block so many steps nearer to the lowest eigenvectors, and writes its Ritz values.</summary>
    public void Approach(IOperator<T> a, Block<T> v, int steps, Span<double> values)
    {
        a.Apply(v, _images.AsBlock(work.Order, v.Columns));
        do
        {
            Iterate(a, v, values, keepMove: false);
        }
        while (--steps > 0 && !work.Deadline.HasPassed);

        work.Orthonormalizer.Polish(v);
    }

    private void Iterate(IOperator<T> a, Block<T> v, Span<double> values, bool keepMove)
    {
        Block<T> images = _images.AsBlock(work.Order, v.Columns), rotated = _rotated.AsBlock(work.Order, v.Columns);
        _space.Extend(a, v, images);
        _norm = Math.Max(_norm, Scalar.LargestPart(_space.Projection.Elements));
        Block<T> y = _ritzVectors.AsBlock(v.Columns, _space.Size);
        work.DenseEigensolver.FindPairs(_space.Projection, values, y);
        _space.RotateImages(images, y, rotated);
        rotated.CopyTo(images);
        _space.Rotate(v, y, rotated, keepMove);
        rotated.CopyTo(v);
    }

    private void Converge(IOperator<T> a, Block<T> v, int count, double tolerance, Span<double> values)
    {
        Block<T> images = _images.AsBlock(work.Order, v.Columns);
        a.Apply(v, images);
        for (int iteration = 1; iteration <= MaxIterations; iteration++)
        {
            Iterate(a, v, values, keepMove: iteration >= IterationsWithoutMomentum);
            if (LargestRelativeResidual(v, images, values[..count]) <= tolerance || work.Deadline.HasPassed)
            {
                break;
            }

            if (iteration % IterationsBetweenPolishes == 0)
            {
                work.Orthonormalizer.Polish(v);
                a.Apply(v, images);
            }
        }

        _space.ForgetMove();
        work.Orthonormalizer.Polish(v);
    }

    /// <summary>max ‖A·vⱼ − θⱼ·vⱼ‖/‖A‖ over the columns that have a value.</summary>
    private double LargestRelativeResidual(ReadOnlyBlock<T> v, ReadOnlyBlock<T> images, ReadOnlySpan<double> values)
    {
        Span<double> sums = _squaredResiduals.First(values.Length);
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

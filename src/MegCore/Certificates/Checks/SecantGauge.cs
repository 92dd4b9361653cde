using System.Numerics;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;
using MegCore.State;

namespace MegCore.Certificates;

/// <summary>The members of <see cref="IObjective{T}"/> that give a gradient. Each can be wrong by itself.</summary>
internal enum GradientSource
{
    Applied,
    Fused,
    Formed,
}

/// <summary>
/// Measures the <see cref="Secant"/> of a user's term between two points with the same tail. It goes round the oracle,
/// so that the solver's own gradient and counts stay as they are.
/// </summary>
internal sealed class SecantGauge<T>(ObjectiveBase<T> term, Workspace<T> work)
    where T : unmanaged, INumberBase<T>
{
    private readonly Buffer<T> _both = work.DeclareBlock(2), _product = work.DeclareBlock(2);
    private readonly Buffer<T> _matrix = work.DeclareDenseMatrix();

    // Whether the term was last evaluated somewhere else than the solver thinks.
    private bool _hasStrayed;

    /// <summary>A typical size of f, which counts among the terms that were rounded.</summary>
    public double Scale { get; private set; }

    /// <summary>Follows an evaluation by the solver.</summary>
    public void Begin(double scale) => (Scale, _hasStrayed) = (scale, false);

    /// <returns>Null if f is +∞ at either point, or the objective has no such source.</returns>
    public Secant? Measure(FactoredMatrix<T> from, FactoredMatrix<T> to, GradientSource source)
    {
        _hasStrayed = true;
        return Look(from, to, source) is { } first && Look(to, from, source) is { } second
            ? new(
                first.Value, second.Value - first.Value, first.Slope, -second.Slope,
                SizeOf(first.Value, second.Value), first.Size + second.Size)
            : null;
    }

    /// <summary>The upper half of the secant that ends at the point evaluated last. It takes no evaluation.</summary>
    /// <param name="from">The earlier point.</param>
    /// <param name="value">The term's value there.</param>
    /// <param name="to">The point evaluated last.</param>
    /// <param name="images">The term's gradient times its vectors.</param>
    public Secant LookBack(FactoredMatrix<T> from, double value, FactoredMatrix<T> to, ReadOnlyBlock<T> images)
    {
        (double here, double sizeHere) = InnerProduct(to, images);
        (double there, double sizeThere) = InnerProduct(from, Apply(from.Vectors));
        return new(
            value, term.LastValue - value, double.NegativeInfinity, here - there, SizeOf(value, term.LastValue),
            sizeHere + sizeThere);
    }

    /// <summary>The gradient at the point evaluated last times some vectors, until the next call.</summary>
    public ReadOnlyBlock<T> Apply(ReadOnlyBlock<T> vectors)
    {
        Block<T> product = _product.AsBlock(work.Order, vectors.Columns);
        Apply(vectors, product);
        Gradient<T>.RequireFinite(product.Elements.Reals());
        return product;
    }

    /// <summary>Repeats the solver's last evaluation in the same way, so that its products keep their bits.</summary>
    public void Return(IReadOnlyIterate<T> x)
    {
        if (!_hasStrayed)
        {
            return;
        }

        Block<T> product = _product.AsBlock(work.Order, x.Width);
        double? fused =
            x.Evaluation.IsFused ? term.TryEvaluateAndApply(x.Basis, x.Matrix.Weights, product, work.Workers) : null;
        Oracle<T>.Checked(fused ?? term.Evaluate(x.Matrix, work.Workers));
        _hasStrayed = false;
    }

    /// <summary>⟨G, X⟩ without the tail's part, and the sum of the magnitudes of its terms.</summary>
    private static (double Value, double Size) InnerProduct(FactoredMatrix<T> x, ReadOnlyBlock<T> images)
    {
        (double sum, double size) = (0, 0);
        for (int i = 0; i < x.Order && x.Rank > 0; i++)
        {
            ReadOnlySpan<T> row = x.Vectors.Row(i), image = images.Row(i);
            for (int j = 0; j < row.Length; j++)
            {
                double part = (x.Weights[j] - x.Tail) * Scalar.Real(Scalar.Conjugate(row[j]) * image[j]);
                (sum, size) = (sum + part, size + Math.Abs(part));
            }
        }

        return (sum, size);
    }

    private double SizeOf(double first, double second) =>
        Math.Abs(first) + Math.Abs(second) + Scale + (2 * (term.RoundingScale ?? 0));

    private void Apply(ReadOnlyBlock<T> vectors, Block<T> product)
    {
        if (vectors.Columns > 0)
        {
            term.ApplyGradient(vectors, product, work.Workers);
        }
    }

    /// <summary>f at a point, and the change that the gradient there predicts on the way to another.</summary>
    private (double Value, double Slope, double Size)? Look(
        FactoredMatrix<T> at, FactoredMatrix<T> other, GradientSource source)
    {
        // One block holds the vectors of both points, since a fused evaluation multiplies no other.
        int columns = at.Rank + other.Rank;
        Block<T> both = _both.AsBlock(work.Order, columns), product = _product.AsBlock(work.Order, columns);
        at.Vectors.CopyTo(both.SliceColumns(0, at.Rank));
        other.Vectors.CopyTo(both.SliceColumns(at.Rank, other.Rank));
        double? found = source == GradientSource.Fused
            ? term.TryEvaluateAndApply(both, at.Weights, product, work.Workers)
            : term.Evaluate(at, work.Workers);
        if (found is not { } value || !double.IsFinite(Oracle<T>.Checked(value)))
        {
            return null;
        }

        if (source == GradientSource.Applied)
        {
            Apply(at.Vectors, product.SliceColumns(0, at.Rank));
            Apply(other.Vectors, product.SliceColumns(at.Rank, other.Rank));
        }
        else if (source == GradientSource.Formed)
        {
            Block<T> matrix = _matrix.AsBlock(work.Order, work.Order);
            if (!term.TryFormGradient(matrix, tolerance: 0, work.Workers))
            {
                return null;
            }

            Dense.AdjointTimes<T>(matrix, both, product);
        }

        Gradient<T>.RequireFinite(product.Elements.Reals());
        (double here, double sizeHere) = InnerProduct(at, product.SliceColumns(0, at.Rank));
        (double there, double sizeThere) = InnerProduct(other, product.SliceColumns(at.Rank, other.Rank));
        return (value, there - here, sizeHere + sizeThere);
    }
}

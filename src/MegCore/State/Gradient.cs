using System.Numerics;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.State;

/// <summary>
/// G = ∇f at the oracle's last point, as an operator. Once it has been formed, products use the matrix.
/// </summary>
internal sealed class Gradient<T>(ObjectiveBase<T> objective, Workspace<T> work) : IOperator<T>
    where T : unmanaged, INumberBase<T>
{
    // The asymmetry that is allowed, as a share of the gradient, and the share of its typical norm that may be
    // rounding.
    private const double Asymmetry = 1e-4, Negligible = 1e-6;

    private readonly Buffer<T> _matrix = work.DeclareDenseMatrix();
    private readonly Buffer<T> _probes = work.DeclareBlock(), _images = work.DeclareBlock();
    private readonly Buffer<T> _secondProbe = work.Arena.Declare<T>(_ => work.Order);
    private ObjectiveBase<T> _source = objective;
    private bool _isFormed;

    /// <summary>The vectors that the objective has multiplied so far, at any point.</summary>
    public long Products { get; private set; }

    /// <summary>tr G, if it takes no product.</summary>
    public double? KnownTrace => _isFormed ? Dense.Trace<T>(Matrix) : _source.GradientTrace;

    /// <summary>Whether it was formed with a tolerance, which is not enough for a proof.</summary>
    public bool IsApproximate { get; private set; }

    private Block<T> Matrix => _matrix.AsBlock(work.Order, work.Order);

    public void Reset(ObjectiveBase<T> source) => (_source, _isFormed, IsApproximate) = (source, false, false);

    public void Apply(ReadOnlyBlock<T> block, Block<T> product)
    {
        if (_isFormed)
        {
            Dense.AdjointTimes(Matrix, block, product);
        }
        else if (block.Columns > 0)
        {
            _source.ApplyGradient(block, product, work.Workers);
            Count(product);
        }
    }

    /// <summary>Counts and checks a product that the objective has written.</summary>
    public void Count(ReadOnlyBlock<T> product)
    {
        Products += product.Columns;

        // The norm is quicker to find, but may overflow by itself.
        if (!double.IsFinite(work.Tall.Norm(product.Elements)))
        {
            RequireFinite(product.Elements.Reals());
        }
    }

    public ReadOnlyBlock<T> Form()
    {
        TryForm(deadline: default, work.Arena.Width);
        return Matrix;
    }

    /// <summary>Makes <see cref="Form"/> free, unless the deadline comes first.</summary>
    /// <param name="deadline">It is looked at before each block of products.</param>
    /// <param name="width">The most vectors in a block.</param>
    /// <param name="tolerance">The relative error that is allowed.</param>
    public bool TryForm(in Deadline deadline, int width, double tolerance = 0)
    {
        if (_isFormed)
        {
            return true;
        }

        bool isDirect = _source.TryFormGradient(Matrix, tolerance, work.Workers);
        for (int first = 0; !isDirect && first < work.Order; first += width)
        {
            if (deadline.HasPassed)
            {
                return false;
            }

            ReadOnlyBlock<T> columns = ColumnsFrom(first, width);
            columns.CopyTo(Matrix.SliceColumns(first, columns.Columns));
        }

        RequireFinite(Matrix.Elements.Reals());
        Dense.MakeHermitian(Matrix);
        (_isFormed, IsApproximate) = (true, isDirect && tolerance > 0);
        return true;
    }

    /// <summary>tr G, or null if it takes products and the deadline comes first.</summary>
    public double? Trace(in Deadline deadline, int width)
    {
        if (KnownTrace is { } known)
        {
            RequireFinite([known]);
            return known;
        }

        double trace = 0;
        for (int first = 0; first < work.Order; first += width)
        {
            if (deadline.HasPassed)
            {
                return null;
            }

            trace += Dense.Trace(ColumnsFrom(first, width).SliceRows(first, work.Order - first));
        }

        return trace;
    }

    /// <summary>Refuses a gradient with ⟨x, G·y⟩ ≠ ⟨G·x, y⟩, a common slip that would void the certificate.</summary>
    public void RequireHermitian(double typicalNorm)
    {
        // A stream of its own leaves the solver's untouched.
        var random = new RandomStream(0);
        Block<T> x = _probes.AsBlock(work.Order, 1), image = _images.AsBlock(work.Order, 1);
        Span<T> y = _secondProbe.Span;
        random.Fill(x);
        random.Fill(y);
        Apply(x, image);
        (double forward, double size) = (Scalar.Dot<T>(y, image.Elements), Scalar.Norm<T>(image.Elements));
        Apply(new(y, work.Order, 1), image);
        double backward = Scalar.Dot<T>(x.Elements, image.Elements);
        if (Math.Abs(forward - backward) > Asymmetry * (size + (Negligible * typicalNorm)))
        {
            throw new ObjectiveException("The gradient is not Hermitian. Apply (G + G*)/2 in place of G.");
        }
    }

    public static void RequireFinite(ReadOnlySpan<double> values)
    {
        if (!double.IsFinite(Scalar.LargestPart(values)))
        {
            throw new ObjectiveException("The gradient is NaN or infinite at a point where the objective is finite.");
        }
    }

    private ReadOnlyBlock<T> ColumnsFrom(int first, int most)
    {
        int width = Math.Min(most, work.Order - first);
        Block<T> identity = _probes.AsBlock(work.Order, width), columns = _images.AsBlock(work.Order, width);
        Dense.SetIdentity(identity, first);
        Apply(identity, columns);
        return columns;
    }
}

using System.Numerics;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.Objectives;

/// <summary>
/// A solver's only way to its objective. It lets no NaN through, and as an operator it is the gradient at the point
/// evaluated last, or the estimate of it that was sampled last.
/// </summary>
internal sealed class Oracle<T>(ObjectiveBase<T> objective, ObjectiveBase<T>? estimator, Workspace<T> work)
    : IOperator<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly Buffer<T> _gradient = work.DeclareDenseMatrix();
    private readonly Buffer<T> _probes = work.DeclareBlock(), _images = work.DeclareBlock();
    private readonly Buffer<T> _secondProbe = work.Arena.Declare<T>(_ => work.Order);

    // A block that the last evaluation multiplied on its way, and the product.
    private readonly Buffer<T> _foreseen = work.DeclareBlock(objective.IsStreamed);
    private readonly Buffer<T> _foreseenProduct = work.DeclareBlock(objective.IsStreamed);
    private int _foreseenCount;
    private bool _isSampled, _isFormed;

    public ObjectiveBase<T> Objective => objective;

    /// <summary>The vectors that the gradient has been applied to so far.</summary>
    public long Products { get; private set; }

    /// <summary>tr ∇f, if it takes no product.</summary>
    public double? KnownTrace => _isFormed ? Dense.Trace<T>(Gradient) : Source.GradientTrace;

    /// <summary>If there is one, <see cref="Recall"/> uses it.</summary>
    public GradientMemory<T>? Memory { get; init; }

    /// <summary>Whether the gradient was put together from earlier ones, which is not enough for a proof.</summary>
    public bool IsRecalled { get; private set; }

    public double BatchesPerPass => estimator?.BatchesPerPass ?? 1;

    private ObjectiveBase<T> Source => _isSampled ? estimator! : objective;

    private Block<T> Gradient => _gradient.AsBlock(work.Order, work.Order);

    /// <summary>f(X), which may be +∞.</summary>
    public double Evaluate(FactoredMatrix<T> x) => Evaluate(x, isSampled: false);

    /// <summary>The same, where X's vectors start a block that the gradient is likely to be applied to next.</summary>
    public double Evaluate(FactoredMatrix<T> x, ReadOnlyBlock<T> block) => Evaluate(x, isSampled: false, block);

    /// <summary>An unbiased estimate of f(X).</summary>
    public double Sample(FactoredMatrix<T> x) => Evaluate(x, isSampled: true);

    public void Apply(ReadOnlyBlock<T> block, Block<T> product)
    {
        if (_isFormed)
        {
            Dense.AdjointTimes(Gradient, block, product);
        }
        else if (block.Columns > 0)
        {
            if (IsForeseen(block))
            {
                _foreseenProduct.AsBlock(work.Order, _foreseenCount).CopyTo(product);
            }
            else
            {
                Source.ApplyGradient(block, product, work.Workers);
                Products += block.Columns;
            }

            // The norm is quicker to find, but may overflow by itself.
            if (!double.IsFinite(work.Tall.Norm(product.Elements)))
            {
                RequireFinite(product.Elements.Reals());
            }
        }
    }

    public ReadOnlyBlock<T> Form()
    {
        TryForm(deadline: default, work.Arena.Width);
        return Gradient;
    }

    /// <summary>Makes <see cref="Form"/> free, at the price of some accuracy.</summary>
    public void Recall()
    {
        if (Memory is not null && !_isFormed)
        {
            Memory.Form(Gradient);
            FinishForming();
            IsRecalled = true;
        }
    }

    /// <summary>Makes <see cref="Form"/> free, unless the deadline comes first.</summary>
    /// <param name="deadline">It is looked at before each block of products.</param>
    /// <param name="width">The most vectors in a block.</param>
    public bool TryForm(in Deadline deadline, int width)
    {
        if (_isFormed)
        {
            return true;
        }

        if (!Source.TryFormGradient(Gradient, work.Workers))
        {
            for (int first = 0; first < work.Order; first += width)
            {
                if (deadline.HasPassed)
                {
                    return false;
                }

                ReadOnlyBlock<T> columns = ColumnsFrom(first, width);
                columns.CopyTo(Gradient.SliceColumns(first, columns.Columns));
            }
        }

        FinishForming();
        return true;
    }

    /// <summary>tr ∇f, or null if it takes products and the deadline comes first.</summary>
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
    /// <param name="typicalNorm">A size of the gradient below which it may be mere rounding.</param>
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
        if (Math.Abs(forward - Scalar.Dot<T>(x.Elements, image.Elements)) > 1e-4 * (size + (1e-6 * typicalNorm)))
        {
            throw new ObjectiveException("The gradient is not Hermitian. Apply (G + G*)/2 in place of G.");
        }
    }

    private static void RequireFinite(ReadOnlySpan<double> values)
    {
        if (!double.IsFinite(Scalar.LargestPart(values)))
        {
            throw new ObjectiveException("The gradient is NaN or infinite at a point where the objective is finite.");
        }
    }

    private void FinishForming()
    {
        RequireFinite(Gradient.Elements.Reals());
        Dense.MakeHermitian(Gradient);
        _isFormed = true;
    }

    private bool IsForeseen(ReadOnlyBlock<T> block) => block.Columns == _foreseenCount
        && block.Elements.Reals().SequenceEqual(_foreseen.First(work.Order * _foreseenCount).Reals());

    private double? TryForesee(ReadOnlyBlock<T> block, ReadOnlySpan<double> weights)
    {
        Block<T> product = _foreseenProduct.AsBlock(work.Order, block.Columns);
        double? value = objective.TryEvaluateAndApply(block, weights, product, work.Workers);
        if (value is not null)
        {
            block.CopyTo(_foreseen.AsBlock(work.Order, _foreseenCount = block.Columns));
            Products += block.Columns;
        }

        return value;
    }

    private double Evaluate(FactoredMatrix<T> x, bool isSampled, ReadOnlyBlock<T> block = default)
    {
        (_isSampled, _isFormed, IsRecalled, _foreseenCount) = (isSampled, false, false, 0);
        bool canForesee = objective.IsStreamed && block.Columns > 0 && x.Tail == 0;
        double value = (canForesee ? TryForesee(block, x.Weights) : null) ?? Source.Evaluate(x, work.Workers);
        return value > double.NegativeInfinity
            ? value
            : throw new ObjectiveException($"The objective is {value} at a feasible point.");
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

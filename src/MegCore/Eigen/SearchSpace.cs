using System.Numerics;
using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore.Eigen;

/// <summary>
/// Rayleigh–Ritz on span[V, A·V] or, with the previous move P, on span[V, A·V, P]. The basis Q starts with V, so a
/// matrix V·diag(w)·V* is diag(w, 0) in it. V belongs to the caller, who passes the same block to every call.
/// </summary>
internal sealed partial class SearchSpace<T>(
    int order, Arena arena, TallProducts<T> tall, Orthonormalizer<T> orthonormalizer)
    where T : unmanaged, INumberBase<T>
{
    private readonly SearchBasis<T> _basis = new(order, arena, tall, orthonormalizer);
    private readonly Buffer<T> _directions = arena.Declare<T>(width => 2 * width * order);
    private readonly Buffer<T> _directionImages = arena.Declare<T>(width => 2 * width * order);
    private readonly Buffer<T> _projection = arena.Declare<T>(width => 9 * width * width);
    private readonly Buffer<T> _scratch = arena.Declare<T>(width => 9 * width * width);
    private int _directionCount;
    private int _previousCount;

    /// <summary>The dimension of the space.</summary>
    public int Size => _basis.Size;

    /// <summary>H = Q*·A·Q.</summary>
    public ReadOnlyBlock<T> Projection => _projection.AsBlock(Size, Size);

    /// <summary>Whether the block of H beyond V is a guess, so that A·Q is not known.</summary>
    public bool IsGuessed { get; private set; }

    private Block<T> Directions => _directions.AsBlock(order, _directionCount);

    private Block<T> DirectionImages => _directionImages.AsBlock(order, _directionCount);

    // Once H is known, the images of the directions have served.
    private Block<T> Previous => _directionImages.AsBlock(order, _previousCount);

    /// <summary>Builds Q and H from V and its images A·V. P is used if the last rotation kept it.</summary>
    public void Extend(IOperator<T> a, ReadOnlyBlock<T> v, ReadOnlyBlock<T> images)
    {
        Block<T> h = BuildBasis(v, images, out bool isCoupled);
        (int k, int size) = (v.Columns, Size);
        a.Apply(Directions, DirectionImages);
        IsGuessed = false;

        // H = Z*·([V, D]*·A·[V, D])·Z
        if (!isCoupled)
        {
            tall.Inner(v, DirectionImages, h.Slice(0, k, k, _directionCount));
        }

        tall.HermitianInner(Directions, DirectionImages, h.Slice(k, _directionCount, k, _directionCount));
        Dense.CopyAdjoint(h.Slice(0, k, k, _directionCount), h.Slice(k, _directionCount, 0, k));
        Block<T> half = _scratch.AsBlock(size, size);
        Dense.AdjointTimes<T>(h, _basis.Transform, half);
        Dense.AdjointTimes<T>(_basis.Transform, half, h);
        Dense.MakeHermitian(h);
    }

    /// <summary>
    /// The same with no product, unless P is used. The images give all of H but its block beyond V, where A is taken to
    /// be the multiple of I that gives it this trace.
    /// </summary>
    public void ExtendByGuess(IOperator<T> a, ReadOnlyBlock<T> v, ReadOnlyBlock<T> images, double trace)
    {
        if (IsGuessed = _previousCount == 0 && 2 * v.Columns < order)
        {
            Block<T> h = BuildBasis(v, images, out _);
            (int k, int count) = (v.Columns, _directionCount);
            Express(v, images, h.SliceColumns(0, k));
            Dense.MakeHermitian(h.Slice(0, k, 0, k));
            Dense.CopyAdjoint(h.Slice(k, count, 0, k), h.Slice(0, k, k, count));
            h.Slice(k, count, k, count).Clear();
            Dense.AddToDiagonal(h.Slice(k, count, k, count), (trace - Dense.Trace<T>(h)) / (order - k));
        }
        else
        {
            Extend(a, v, images);
        }
    }

    /// <summary>result ← Q·Y*. With <paramref name="keepMove"/>, its part outside V is the next P.</summary>
    public void Rotate(ReadOnlyBlock<T> v, ReadOnlyBlock<T> y, Block<T> result, bool keepMove)
    {
        _previousCount = keepMove ? result.Columns : 0;
        Combine(v, Directions, y, result, Previous);
    }

    /// <summary>Leaves P out of the next space.</summary>
    public void ForgetMove() => _previousCount = 0;

    /// <summary>result ← A·Q·Y*, from A·V and with no product by A. It must come before the rotation.</summary>
    public void RotateImages(ReadOnlyBlock<T> images, ReadOnlyBlock<T> y, Block<T> result) =>
        Combine(images, DirectionImages, y, result, moves: result.SliceColumns(0, 0));

    /// <summary>coordinates ← Q*·block.</summary>
    public void Express(ReadOnlyBlock<T> v, ReadOnlyBlock<T> block, Block<T> coordinates)
    {
        Block<T> raw = _scratch.AsBlock(Size, block.Columns);
        tall.Inner(v, block, raw.SliceRows(0, v.Columns));
        tall.Inner(Directions, block, raw.SliceRows(v.Columns, _directionCount));
        Dense.AdjointTimes<T>(_basis.Transform, raw, coordinates);
    }

    private void Combine(ReadOnlyBlock<T> v, ReadOnlyBlock<T> d, ReadOnlyBlock<T> y, Block<T> result, Block<T> moves)
    {
        Mixture<T> mixture = tall.Prepare(_basis.Unfold(y));
        var job = new RotationJob { V = v, Directions = d, Y = mixture, Result = result, Moves = moves };
        tall.Sweep(job, order, Size + result.Columns);
    }

    /// <summary>Builds Q, and returns H with only V*·A·V written and, if it is coupled, V*·A·D.</summary>
    private Block<T> BuildBasis(ReadOnlyBlock<T> v, ReadOnlyBlock<T> images, out bool isCoupled)
    {
        int k = v.Columns, count = _directionCount = Math.Min(order - k, k + Math.Min(k, _previousCount));
        Block<T> h = _projection.AsBlock(k + count, k + count), corner = h.Slice(0, k, 0, k);
        tall.HermitianInner(v, images, corner);

        // R is brought to order 1, so that R*·A·R stays in range at any scale of A.
        double unit = Scalar.UnitOf(tall.Norm(images.Elements));
        Block<T> products = _basis.Products(k, count);
        SetDirections(v, images, corner, 1 / unit, products);
        isCoupled = _basis.Build(v, Directions, DirectionImages);
        if (isCoupled)
        {
            // A·V = V·(V*AV) + unit·R, so V*·A·D follows from V*·D and R*·D.
            products.SliceRows(k, k).CopyTo(h.Slice(0, k, k, count));
            Dense.AdjointTimes<T>(corner, products.SliceRows(0, k), h.Slice(0, k, k, count), 1, unit);
        }

        return h;
    }

    private void SetDirections(
        ReadOnlyBlock<T> v, ReadOnlyBlock<T> images, ReadOnlyBlock<T> corner, double scale, Block<T> products)
    {
        int residuals = Math.Min(v.Columns, _directionCount);
        var job = new DirectionsJob
        {
            V = v,
            Images = images.SliceColumns(0, residuals),
            Moves = Previous.SliceColumns(0, _directionCount - residuals),
            Corner = tall.Prepare(corner.SliceRows(0, residuals)),
            Scale = scale,
            Directions = Directions,
        };
        tall.Sweep(job, order, (2 * v.Columns) + _directionCount, products);
        Dense.MirrorUpper(products.SliceRows(v.Columns, _directionCount));
        ForgetMove();
    }
}

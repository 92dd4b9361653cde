using System.Numerics;
using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore.Eigen;

/// <summary>
/// Rayleigh–Ritz on span[V, A·V] or, with the previous move P, on span[V, A·V, P]. The basis Q starts with V, so a
/// matrix V·diag(w)·V* is diag(w, 0) in it. V belongs to the caller, who passes the same block to every call.
/// </summary>
internal sealed class SearchSpace<T>(int order, Arena arena, TallProducts<T> tall, Orthonormalizer<T> orthonormalizer)
    where T : unmanaged, INumberBase<T>
{
    private readonly SearchBasis<T> _basis = new(order, arena, tall, orthonormalizer);
    private readonly Buffer<T> _directions = arena.Declare<T>(width => 2 * width * order);
    private readonly Buffer<T> _directionImages = arena.Declare<T>(width => 2 * width * order);
    private readonly Buffer<T> _previous = arena.Declare<T>(width => width * order);
    private readonly Buffer<T> _projection = arena.Declare<T>(width => 9 * width * width);
    private readonly Buffer<T> _scratch = arena.Declare<T>(width => 9 * width * width);
    private readonly Buffer<T> _images = arena.Declare<T>(width => width * order);
    private int _imageCount;
    private int _directionCount;
    private int _previousCount;

    /// <summary>The dimension of the space.</summary>
    public int Size => _basis.Size;

    /// <summary>H = Q*·A·Q.</summary>
    public ReadOnlyBlock<T> Projection => _projection.AsBlock(Size, Size);

    /// <summary>A·V.</summary>
    public ReadOnlyBlock<T> Images => _images.AsBlock(order, _imageCount);

    private Block<T> Directions => _directions.AsBlock(order, _directionCount);

    private Block<T> DirectionImages => _directionImages.AsBlock(order, _directionCount);

    /// <summary>Computes <see cref="Images"/>. The basis and H stay as they were until <see cref="Extend"/>.</summary>
    public void Multiply(IOperator<T> a, ReadOnlyBlock<T> v)
    {
        _imageCount = v.Columns;
        a.Apply(v, _images.AsBlock(order, _imageCount));
    }

    /// <summary>Builds Q and H from V and its images. P is used if the last rotation kept it.</summary>
    public void Extend(IOperator<T> a, ReadOnlyBlock<T> v)
    {
        Block<T> h = BuildBasis(v);
        (int k, int size) = (v.Columns, Size);
        a.Apply(Directions, DirectionImages);

        // H = Z*·([V, D]*·A·[V, D])·Z
        tall.Inner(v, DirectionImages, h.Slice(0, k, k, _directionCount));
        tall.Inner(Directions, DirectionImages, h.Slice(k, _directionCount, k, _directionCount));
        Dense.CopyAdjoint(h.Slice(0, k, k, _directionCount), h.Slice(k, _directionCount, 0, k));
        Block<T> half = _scratch.AsBlock(size, size);
        Dense.AdjointTimes<T>(h, _basis.Transform, half);
        Dense.AdjointTimes<T>(_basis.Transform, half, h);
        Dense.MakeHermitian(h);
    }

    /// <summary>
    /// The same with no product. The images give all of H but its block beyond V, where A is taken to be a multiple
    /// of I with the right trace.
    /// </summary>
    public void Sketch(ReadOnlyBlock<T> v, double trace)
    {
        Block<T> h = BuildBasis(v);
        (int k, int count) = (v.Columns, _directionCount);
        Express(v, Images, h.SliceColumns(0, k));
        Dense.MakeHermitian(h.Slice(0, k, 0, k));
        Dense.CopyAdjoint(h.Slice(k, count, 0, k), h.Slice(0, k, k, count));
        h.Slice(k, count, k, count).Clear();
        Dense.AddToDiagonal(h.Slice(k, count, k, count), (trace - Dense.Trace<T>(h)) / (order - k));
    }

    /// <summary>result ← Q·Y*. With <paramref name="keepMove"/>, its part outside V is the next P.</summary>
    public void Rotate(ReadOnlyBlock<T> v, ReadOnlyBlock<T> y, Block<T> result, bool keepMove)
    {
        ReadOnlyBlock<T> coefficients = _basis.Unfold(y);
        tall.Combine(Directions, coefficients.SliceColumns(v.Columns, _directionCount), result);
        _previousCount = keepMove ? result.Columns : 0;
        result.SliceColumns(0, _previousCount).CopyTo(_previous.AsBlock(order, _previousCount));
        tall.Combine(v, coefficients.SliceColumns(0, v.Columns), result, beta: 1);
    }

    /// <summary>Leaves P out of the next space.</summary>
    public void ForgetMove() => _previousCount = 0;

    /// <summary>Images ← A·Q·Y*, with no product by A, for as many rows of Y as V has columns.</summary>
    public void RotateImages(ReadOnlyBlock<T> y)
    {
        ReadOnlyBlock<T> coefficients = _basis.Unfold(y);

        // The directions have served, so their storage is free.
        Block<T> rotated = _directions.AsBlock(order, _imageCount);
        tall.Combine(DirectionImages, coefficients.SliceColumns(_imageCount, _directionCount), rotated);
        tall.Combine(Images, coefficients.SliceColumns(0, _imageCount), rotated, beta: 1);
        rotated.CopyTo(_images.AsBlock(order, _imageCount));
    }

    /// <summary>coordinates ← Q*·block.</summary>
    public void Express(ReadOnlyBlock<T> v, ReadOnlyBlock<T> block, Block<T> coordinates)
    {
        Block<T> raw = _scratch.AsBlock(Size, block.Columns);
        tall.Inner(v, block, raw.SliceRows(0, v.Columns));
        tall.Inner(Directions, block, raw.SliceRows(v.Columns, _directionCount));
        Dense.AdjointTimes<T>(_basis.Transform, raw, coordinates);
    }

    /// <summary>Builds Q, and returns H with only its corner V*·A·V written.</summary>
    private Block<T> BuildBasis(ReadOnlyBlock<T> v)
    {
        int k = v.Columns;
        _directionCount = Math.Min(order - k, k + Math.Min(k, _previousCount));
        Block<T> h = _projection.AsBlock(k + _directionCount, k + _directionCount), corner = h.Slice(0, k, 0, k);
        tall.Inner(v, Images, corner);
        Dense.MakeHermitian(corner);
        SetDirections(v, corner);
        _basis.Build(v, Directions, DirectionImages);
        return h;
    }

    private void SetDirections(ReadOnlyBlock<T> v, ReadOnlyBlock<T> corner)
    {
        // R = A·V − V·(V*AV), brought to order 1 so that R*·A·R stays in range at any scale of A.
        int count = Math.Min(v.Columns, _directionCount);
        double scale = 1 / Scalar.UnitOf(Scalar.LargestPart(Images.Elements));
        Block<T> residuals = Directions.SliceColumns(0, count);
        Images.SliceColumns(0, count).CopyTo(residuals);
        tall.Combine(v, corner.SliceRows(0, count), residuals, -scale, scale);

        int moves = _directionCount - count;
        _previous.AsBlock(order, _previousCount).SliceColumns(0, moves).CopyTo(Directions.SliceColumns(count, moves));
        ForgetMove();
    }
}

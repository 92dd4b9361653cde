using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Memory;
using MegCore.Objectives.Losses;
using MegCore.Objectives.Maps;

namespace MegCore.Objectives;

/// <summary>
/// f = Σ Huber_δ(Zᵢⱼ − yᵢⱼ) over a <see cref="DenseBlock"/>. With D the derivatives, ∇f = ½·[[0, D], [Dᵀ, 0]].
/// </summary>
/// <remarks>
/// One pass finds a panel of D and multiplies by it from both sides while it is in the cache. Writing D to memory
/// would cost more than that arithmetic, so at a low rank it keeps X instead and finds D anew for each product. That
/// is why this is not a <see cref="MeasuredObjective{T}"/>, which holds every derivative.
/// </remarks>
internal sealed partial class DenseHuberObjective : ObjectiveBase<double>
{
    // Above this rank, finding D again costs more than writing it once.
    private const int HighestRecomputedRank = 12;

    // The columns of a factor or a block that one pass takes. Scratch is in proportion to it, and not to the rank.
    private const int MostColumns = 64;

    // A panel of D fits the second cache many times over, and is high enough to repay adding to Dᵀ·block.
    private const int PanelHeight = 32;

    // The loss of a cell, in multiply-adds.
    private const int LossCost = 8;

    // Beyond δ the loss is flat, but a step may bring the cell back. With 0, a row of such cells would leap.
    private const double CurvatureBeyond = 0.05;

    private readonly DenseBlock _cells;
    private readonly double _threshold;

    // X, at a low rank, or else D. Memory that is never written costs nothing.
    private readonly Buffer<double> _vectors, _derivatives;
    private readonly double[] _weights = new double[HighestRecomputedRank];
    private int _rank;

    // A strip's rows of the weighted vectors and of the block, transposed.
    private readonly Buffer<double> _right = new(MostColumns * DenseBlock.WidestStrip);
    private readonly Buffer<double> _blockRight = new(MostColumns * DenseBlock.WidestStrip);
    private Scratch[] _scratch = [new()];

    public DenseHuberObjective(DenseBlock cells, double threshold)
        : base(cells.RowCount + cells.ColumnCount)
    {
        (_cells, _threshold) = (cells, HuberLoss.Checked(threshold));
        (_vectors, _derivatives) = (new((long)Order * HighestRecomputedRank), new(cells.Cells.Length));
        Traits = new()
        {
            IsHermitian = true,
            IsMemoryBound = true,
            BlockHeight = cells.RowCount,
            MeasurementCount = cells.ObservedCount,
            ProductCost = 2.0 * cells.Cells.Length,
        };
        Scale = Fit(KeptVectors, [], default, default, Workers.CallingThread);
    }

    private enum Finding
    {
        Derivatives,
        Curvatures,
        RoundingScale,
    }

    public override double LowerBound => 0;

    public override double? Scale { get; }

    public override double? GradientTrace => 0;

    public override double? RoundingScale => Sweep(Revisit(Finding.RoundingScale), Workers.CallingThread);

    public override ObjectiveTraits Traits { get; }

    internal override CurvatureKind Curvature => CurvatureKind.Diagonal;

    private bool KeepsDerivatives => _rank > HighestRecomputedRank;

    private Block<double> KeptVectors => _vectors.AsBlock(Order, KeepsDerivatives ? 0 : _rank);

    internal override ObjectiveBase<double> CreateEstimator(int? batchSize, Random random) => this;

    internal override void Reserve(int threads)
    {
        if (threads > _scratch.Length)
        {
            _scratch = [.. Enumerable.Range(0, threads).Select(_ => new Scratch())];
        }
    }

    internal override double Evaluate(FactoredMatrix<double> x, Workers workers) =>
        Fit(x.Vectors, x.Weights, default, default, workers, x.Tail);

    internal override void ApplyGradient(ReadOnlyBlock<double> block, Block<double> product, Workers workers) =>
        Multiply(Finding.Derivatives, block, product, workers);

    internal override double? TryEvaluateAndApply(
        ReadOnlyBlock<double> block, ReadOnlySpan<double> weights, Block<double> product, Workers workers)
    {
        int fused = Math.Min(block.Columns, MostColumns), rest = block.Columns - fused;
        double value = Fit(
            block.SliceColumns(0, weights.Length), weights, block.SliceColumns(0, fused),
            product.SliceColumns(0, fused), workers);
        ApplyGradient(block.SliceColumns(fused, rest), product.SliceColumns(fused, rest), workers);
        return value;
    }

    /// <summary>Given the squares of U, for each row i: their sum over the other side, weighted by h″.</summary>
    internal override void MeasureCurvature(ReadOnlyBlock<double> block, Block<double> result, Workers workers) =>
        Multiply(Finding.Curvatures, block, result, workers);

    /// <summary>Moves to X = V·diag(w − tail)·Vᵀ + tail·I, whose last term adds nothing to Z.</summary>
    private double Fit(
        ReadOnlyBlock<double> vectors, ReadOnlySpan<double> weights, ReadOnlyBlock<double> block, Block<double> product,
        Workers workers, double tail = 0)
    {
        Span<double> excess = stackalloc double[MostColumns];
        _rank = weights.Length;
        if (!KeepsDerivatives)
        {
            vectors.CopyTo(KeptVectors);
            TensorPrimitives.Subtract(weights, tail, _weights);
            return Sweep(Revisit(Finding.Derivatives) with { Block = block, Product = product }, workers);
        }

        // The columns that do not fit into the last pass are first taken off the observations.
        var pass = new Pass { Owner = this, Targets = _cells.Cells, Kept = _derivatives.Span };
        for (int first = 0; ; first += MostColumns)
        {
            int count = Math.Min(MostColumns, _rank - first);
            TensorPrimitives.Subtract(weights.Slice(first, count), tail, excess);
            Pass next = pass with { Vectors = vectors.SliceColumns(first, count), Weights = excess[..count] };
            if (first + count == _rank)
            {
                return Sweep(next with { Block = block, Product = product }, workers);
            }

            Sweep(next with { OnlySubtracts = true }, workers);
            pass.Targets = _derivatives.Span;
        }
    }

    /// <summary>A pass at the point evaluated last.</summary>
    private Pass Revisit(Finding finding) => new()
    {
        Owner = this,
        Finding = finding,
        Vectors = KeptVectors,
        Weights = _weights.AsSpan(0, KeptVectors.Columns),
        Targets = KeepsDerivatives ? [] : _cells.Cells,
        Kept = KeepsDerivatives ? _derivatives.Span : [],
    };

    private void Multiply(Finding finding, ReadOnlyBlock<double> block, Block<double> product, Workers workers)
    {
        for (int first = 0; first < block.Columns; first += MostColumns)
        {
            int count = Math.Min(MostColumns, block.Columns - first);
            Pass pass = Revisit(finding) with
            {
                Block = block.SliceColumns(first, count),
                Product = product.SliceColumns(first, count),
            };
            Sweep(pass, workers);
        }
    }

    /// <summary>Runs a pass on each strip, and adds up the workers' sums and their parts of Dᵀ·block.</summary>
    private double Sweep(scoped Pass pass, Workers workers)
    {
        (int rank, int columns) = (pass.Weights.Length, pass.Block.Columns);
        double sum = 0;
        for (int index = 0; index < _cells.StripCount; index++)
        {
            DenseBlock.Strip strip = pass.Strip = _cells.StripAt(index);
            int first = _cells.WidthOffset + strip.First;
            Block<double> right = _right.AsBlock(rank, strip.Stride);
            Transpose(pass.Vectors, first, strip.Width, right);
            Transpose(pass.Block, first, strip.Width, _blockRight.AsBlock(columns, strip.Stride));
            for (int k = 0; k < rank; k++)
            {
                TensorPrimitives.Multiply(right.Row(k), pass.Weights[k], right.Row(k));
            }

            int parts = workers.Run(pass, (double)_cells.Height * strip.Stride * (LossCost + rank + (2 * columns)));
            Block<double> total = _scratch[0].Sums.AsBlock(columns, strip.Stride);
            sum += _scratch[0].Sum;
            foreach (Scratch other in _scratch.AsSpan(1, parts - 1))
            {
                TensorPrimitives.Add(total.Elements, other.Sums.First(total.Elements.Length), total.Elements);
                sum += other.Sum;
            }

            if (columns > 0)
            {
                Dense.CopyAdjoint(total.SliceColumns(0, strip.Width), pass.Product.SliceRows(first, strip.Width));
            }
        }

        return sum;
    }

    /// <summary>Some rows become the first columns of the target, and the rest of it is cleared.</summary>
    private static void Transpose(ReadOnlyBlock<double> source, int first, int count, Block<double> target)
    {
        if (target.Rows > 0)
        {
            Dense.CopyAdjoint(source.SliceRows(first, count), target);
            target.SliceColumns(count, target.Columns - count).Clear();
        }
    }
}

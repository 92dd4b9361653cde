using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Certificates;
using MegCore.Eigen;
using MegCore.Kernels;
using MegCore.Memory;
using MegCore.Methods;
using MegCore.State;

namespace MegCore.Programs;

/// <summary>
/// The Mixing method (Wang, Chang and Kolter, 2017), with over-relaxation. Where only the diagonal is fixed,
/// X = D·R·Rᵀ·D with unit rows in R, and a sweep over those rows costs a small share of a mirror step. Sweeps are not
/// convex and can get stuck, so once they stop paying, the method of multipliers goes on from there.
/// </summary>
internal sealed class MixingMethod(Workspace<double> work, FixedDiagonal diagonal, LagrangianMethod finisher)
    : IMethod<double>
{
    // A step ends with a projection of the gradient, which costs as much as many sweeps. So the batches grow.
    private const double FirstBatch = 8, BatchGrowth = 1.3, LargestBatch = 64;

    // ω nears 2 as the sweeps go on, since only slow modes are left by then.
    private const double EarlyRelaxation = 1.6, EarlySweeps = 10, MostRelaxation = 1.97;

    // Shares of the largest weight: for a column that is to grow, and below which a column is dropped.
    private const double Seed = 1e-2, Negligible = 1e-11;

    // A thousand sweeps with no progress.
    private static readonly Patience Patience = new(Steps: 16);

    private readonly Factorization<double> _factorization = new(work);
    private readonly Buffer<double> _rows = work.Arena.Declare<double>(width => Padded(width) * work.Order);
    private readonly Buffer<double> _row = work.Arena.Declare<double>(Padded), _scales = work.DeclareSpectrum();
    private readonly Buffer<double> _alignments = work.Arena.Declare<double>(_ => work.Order);
    private readonly double[] _multipliers = new double[work.Order];
    private StallDetector _stall;
    private int _steps, _allowedRank;
    private long _sweeps;

    public MethodKind Kind => _stall.IsStalled(_steps) ? finisher.Kind : MethodKind.Sweeps;

    public double Passes => Kind == MethodKind.Sweeps ? 1 : finisher.Passes;

    public void Start(Iterate<double> x, bool isRandom)
    {
        (_stall, _steps, _sweeps, _allowedRank) = (new(double.PositiveInfinity, Patience), 0, 0, 0);
        finisher.Start(x, isRandom);
    }

    public void ForgetValues(bool hasChanged) => finisher.ForgetValues(hasChanged);

    public double? Propose(RayleighRitz<double> at, StepRequest request, Iterate<double> next)
    {
        if (Kind != MethodKind.Sweeps)
        {
            return finisher.Propose(at, request, next);
        }

        // A sweep cannot raise the rank, so new columns are seeded when more are allowed, or when X lacks some.
        bool widens = request.Rank > _allowedRank || at.DualInfeasibility() > 2 * at.StationarityResidual(false);
        int rank = widens ? _allowedRank = request.Rank : at.X.Rank;
        Block<double> rows = Load(at.X, rank), factor = rows.SliceColumns(0, rank);
        _stall.ObserveStep(_steps, at.Value, _steps > 0 ? at.GapEstimate : double.PositiveInfinity, at.Noise);
        int batch = (int)Math.Min(LargestBatch, FirstBatch * Math.Pow(BatchGrowth, _steps++));
        for (int done = 0; done < batch && (done == 0 || !work.Deadline.HasPassed); done++)
        {
            Sweep(rows, Math.Clamp(2 - (EarlySweeps / ++_sweeps), EarlyRelaxation, MostRelaxation));
        }

        Sweep(rows, relaxation: 0);
        diagonal.FindMultipliers(_alignments.Span, _multipliers);
        finisher.SetMultipliers(_multipliers);
        Dense.ScaleRows(factor, diagonal.Roots, factor);
        _factorization.Store(factor, at.Constraint.Trace, Negligible, at.X.Guards, next);
        double value = next.Evaluation.Update();
        finisher.ForgetValues(hasChanged: true);
        return value;
    }

    private static long Padded(long width) => (width + RowSweep.Padding - 1) / RowSweep.Padding * RowSweep.Padding;

    private void Sweep(Block<double> rows, double relaxation) =>
        RowSweep.Run(diagonal.Pattern, diagonal.Couplings, rows, relaxation, _alignments.Span, _row.Span);

    /// <summary>Takes R from X, with small columns beyond its rank: first its guards, then random ones.</summary>
    private Block<double> Load(IReadOnlyIterate<double> x, int rank)
    {
        int known = Math.Min(rank, x.Width);
        Span<double> scales = _scales.First(rank);
        scales.Fill(Math.Sqrt(Seed * x.Matrix.Weights[0]));
        TensorPrimitives.Sqrt(x.Matrix.Weights, scales);
        TensorPrimitives.Multiply(scales[known..], Math.Sqrt(3.0 / work.Order), scales[known..]);
        Block<double> rows = _rows.AsBlock(work.Order, (int)Padded(rank));
        ReadOnlyBlock<double> basis = x.Basis;
        for (int i = 0; i < work.Order; i++)
        {
            Span<double> row = rows.Row(i);
            basis.Row(i)[..known].CopyTo(row);
            work.Random.Fill(row[known..rank]);
            TensorPrimitives.Multiply(row[..rank], scales, row);
            row[rank..].Clear();
            row[0] = row.ContainsAnyExcept(0) ? row[0] : 1;
            TensorPrimitives.Divide(row, Scalar.Norm<double>(row), row);
        }

        return rows;
    }
}

using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Memory;
using MegCore.Objectives.Losses;
using MegCore.Objectives.Maps;

namespace MegCore.Objectives;

/// <summary>
/// An unbiased estimate of a measured objective. Each evaluation draws its groups of measurements afresh, uniformly
/// and with replacement.
/// </summary>
internal sealed class MiniBatchObjective<T>(
    MeasurementMap<T> whole, Batch<T> batch, ILoss loss, double[] wholeObservations, int batchSize, Random random)
    : ObjectiveBase<T>(whole.Order)
    where T : unmanaged, INumberBase<T>
{
    private readonly int[] _groups = new int[batchSize];
    private readonly double[] _observations = new double[batchSize * whole.GroupSize];
    private readonly double[] _derivatives = new double[batchSize * whole.GroupSize];

    public override double LowerBound => double.NegativeInfinity;

    public override double? Scale => null;

    public override double? GradientTrace => null;

    internal override double BatchesPerPass => (double)whole.GroupCount / batchSize;

    internal override void Reserve(int threads) => batch.Map.Reserve(threads);

    internal override double Evaluate(FactoredMatrix<T> x, Workers workers)
    {
        int size = whole.GroupSize;
        for (int i = 0; i < batchSize; i++)
        {
            int group = _groups[i] = random.Next(whole.GroupCount);
            Array.Copy(wholeObservations, group * size, _observations, i * size, size);
            Array.Copy(whole.OfIdentity, group * size, batch.Map.OfIdentity, i * size, size);
        }

        batch.Select(_groups);
        batch.Map.Measure(x, _derivatives, workers);
        double value = loss.Differentiate(_derivatives, _observations);
        TensorPrimitives.Multiply(_derivatives, BatchesPerPass, _derivatives);
        batch.Map.SetCoefficients(_derivatives);
        return BatchesPerPass * value;
    }

    internal override void ApplyGradient(ReadOnlyBlock<T> block, Block<T> product, Workers workers) =>
        batch.Map.ApplyAdjoint(block, product, workers);

    internal override bool TryFormGradient(Block<T> gradient, double tolerance, Workers workers) =>
        batch.Map.TryFormAdjoint(gradient, workers);
}

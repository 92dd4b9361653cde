using System.Numerics;
using MegCore.Memory;

namespace MegCore.Mpi.Sharding;

/// <summary>One process's term of the objective, and its answer to each request. It may be empty.</summary>
internal sealed class Shard<T>(ObjectiveBase<T>? share, int rank)
    where T : unmanaged, INumberBase<T>
{
    private readonly List<ObjectiveBase<T>?> _subjects = [share];

    public ObjectiveBase<T>? Share => share;

    /// <summary>The subject that the next estimator will be.</summary>
    public int NextSubject => _subjects.Count;

    public Tally Answer(
        in Request request, ReadOnlyBlock<T> block, ReadOnlySpan<double> weights, Block<T> product, Workers workers)
    {
        if (request.Verb == Verb.CreateEstimator)
        {
            return AddEstimator(request);
        }

        if (_subjects[request.Subject] is not { } term)
        {
            product.Clear();
            return default;
        }

        term.Reserve(workers.Count);
        switch (request.Verb)
        {
            case Verb.Evaluate:
                return Report(term, term.Evaluate(new(block, weights, request.Tail), workers));
            case Verb.EvaluateAndApply:
                return term.TryEvaluateAndApply(block, weights, product, workers) is { } value
                    ? Report(term, value)
                    : new() { Refusals = 1 };
            case Verb.MeasureCurvature:
                term.MeasureCurvature(block, product, workers);
                return default;
            case Verb.Apply:
                term.ApplyGradient(block, product, workers);
                return default;
            default:
                return new() { Refusals = term.TryFormGradient(product, tolerance: 0, workers) ? 0 : 1 };
        }
    }

    // tr ∇f and the rounding scale ride along, which spares each a reduction of its own.
    private static Tally Report(ObjectiveBase<T> term, double value) => new()
    {
        Value = value,
        GradientTrace = double.IsFinite(value) && term.GradientTrace is { } trace ? trace : double.NaN,
        RoundingScale = double.IsFinite(value) ? term.RoundingScale ?? 0 : 0,
    };

    // A sum of unbiased estimates is unbiased, so each process draws from its own share.
    private Tally AddEstimator(in Request request)
    {
        var random = new Random(Mix(request.Seed, rank));
        ObjectiveBase<T>? estimator = share?.CreateEstimator(request.BatchSize > 0 ? request.BatchSize : null, random);
        _subjects.Add(estimator);
        return new()
        {
            BatchesPerPass = estimator?.BatchesPerPass ?? 0,
            Refusals = share is not null && estimator is null ? 1 : 0,
        };
    }

    // Random's streams for neighbouring seeds are alike.
    private static int Mix(int seed, int rank) =>
        (int)(new Algebra.RandomStream(((ulong)seed << 32) | (uint)rank).NextBits() >> 33);
}

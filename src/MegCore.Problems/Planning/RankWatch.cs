namespace MegCore.Problems;

/// <summary>Passes on a caller's progress and cancellation, and also cancels when the rank passes a limit.</summary>
internal sealed class RankWatch(int limit, IProgress<StepReport>? progress, CancellationToken cancellation)
    : IProgress<StepReport>, IDisposable
{
    private readonly CancellationTokenSource _source = CancellationTokenSource.CreateLinkedTokenSource(cancellation);

    public CancellationToken Cancellation => _source.Token;

    public void Report(StepReport value)
    {
        progress?.Report(value);
        if (value.Rank > limit)
        {
            _source.Cancel();
        }
    }

    public void Dispose() => _source.Dispose();
}

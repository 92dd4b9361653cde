namespace MegCore.Memory;

/// <summary>Refuses a second caller, from another thread or from a callback, while the first is inside.</summary>
internal sealed class ExclusiveUse(string refusal)
{
    private bool _isTaken;

    public Scope Enter() =>
        Interlocked.Exchange(ref _isTaken, true) ? throw new InvalidOperationException(refusal) : new(this);

    public readonly ref struct Scope(ExclusiveUse owner)
    {
        public void Dispose() => Volatile.Write(ref owner._isTaken, false);
    }
}

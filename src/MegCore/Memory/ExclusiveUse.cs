namespace MegCore.Memory;

/// <summary>Refuses a second caller, from another thread or from a callback, while the first is inside.</summary>
internal sealed class ExclusiveUse(string refusal)
{
    // No thread has the number 0.
    private int _thread;

    public Scope Enter() => Interlocked.CompareExchange(ref _thread, Environment.CurrentManagedThreadId, 0) == 0
        ? new(this)
        : throw new InvalidOperationException(refusal);

    /// <summary>Lets a callback read what another thread would find half written.</summary>
    public void RequireNoOtherThread()
    {
        if (Volatile.Read(ref _thread) is not 0 and int thread && thread != Environment.CurrentManagedThreadId)
        {
            throw new InvalidOperationException(refusal);
        }
    }

    public readonly ref struct Scope(ExclusiveUse owner)
    {
        public void Dispose() => Volatile.Write(ref owner._thread, 0);
    }
}

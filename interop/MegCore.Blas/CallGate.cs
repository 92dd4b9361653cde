namespace MegCore.Blas;

/// <summary>Limits how many threads are inside OpenBLAS at once, without allocating.</summary>
/// <remarks>
/// Each call takes a buffer from a table of fixed size. A serial build may hand two callers the same one, and a
/// threaded build ends the process when it runs out.
/// </remarks>
internal sealed class CallGate(int capacity)
{
    private int _free = capacity;

    public Pass Enter()
    {
        SpinWait wait = default;
        while (true)
        {
            int free = Volatile.Read(ref _free);
            if (free > 0 && Interlocked.CompareExchange(ref _free, free - 1, free) == free)
            {
                return new(this);
            }

            wait.SpinOnce();
        }
    }

    public readonly ref struct Pass(CallGate gate)
    {
        public void Dispose() => Interlocked.Increment(ref gate._free);
    }
}

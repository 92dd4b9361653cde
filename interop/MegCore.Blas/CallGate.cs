namespace MegCore.Blas;

/// <summary>Limits how many threads are inside OpenBLAS at once, and keeps each call on its thread.</summary>
/// <remarks>
/// Each call takes a buffer from a table of fixed size. A serial build may hand two callers the same one, and a
/// threaded build ends the process when it runs out.
/// </remarks>
internal sealed class CallGate(int capacity, OpenMp? openMp = null)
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
                return new(this, openMp?.Exchange(1) ?? 0);
            }

            wait.SpinOnce();
        }
    }

    private void Leave(int hostThreads)
    {
        openMp?.Exchange(hostThreads);
        Interlocked.Increment(ref _free);
    }

    public readonly ref struct Pass(CallGate gate, int hostThreads)
    {
        public void Dispose() => gate.Leave(hostThreads);
    }
}

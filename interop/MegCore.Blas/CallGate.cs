namespace MegCore.Blas;

/// <summary>Limits how many threads are inside OpenBLAS at once, and keeps each call on its thread.</summary>
/// <remarks>
/// Each call takes a buffer from a table of fixed size. A serial build may hand two callers the same one, and a
/// threaded build ends the process when it runs out.
/// </remarks>
/// <param name="capacity">The most places that there can be.</param>
/// <param name="tryAddBuffer">Provides for one more place, when all are taken. After a refusal, callers queue.</param>
/// <param name="openMp">The runtime of an OpenMP build.</param>
internal sealed class CallGate(int capacity, Func<bool> tryAddBuffer, OpenMp? openMp = null)
{
    private int _free;

    // The places that may yet be added. The thread that is adding one leaves 0 here meanwhile.
    private int _unopened = capacity;

    public Pass Enter()
    {
        SpinWait wait = default;
        while (true)
        {
            int free = Volatile.Read(ref _free);
            if (free > 0 ? Interlocked.CompareExchange(ref _free, free - 1, free) == free : TryAddPlace())
            {
                return new(this, openMp?.Exchange(1) ?? 0);
            }

            wait.SpinOnce();
        }
    }

    private bool TryAddPlace()
    {
        int unopened = Interlocked.Exchange(ref _unopened, 0);
        if (unopened == 0 || !tryAddBuffer())
        {
            return false;
        }

        Volatile.Write(ref _unopened, unopened - 1);
        return true;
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

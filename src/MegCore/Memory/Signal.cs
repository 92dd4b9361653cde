namespace MegCore.Memory;

/// <summary>Hands a turn from one thread to another. The waiter spins briefly, then sleeps. Never allocates.</summary>
internal sealed class Signal : IDisposable
{
    private const int Spins = 2000;

    private readonly AutoResetEvent _wake = new(false);

    // 1: set; 0: clear; −1: the waiter is asleep.
    private int _state;

    public void Set()
    {
        if (Interlocked.Increment(ref _state) == 0)
        {
            _wake.Set();
        }
    }

    public void Wait()
    {
        for (int spin = 0; spin < Spins && Volatile.Read(ref _state) == 0; spin++)
        {
            Thread.SpinWait(1);
        }

        if (Interlocked.Decrement(ref _state) < 0)
        {
            Sleep();
        }
    }

    public void Dispose() => _wake.Dispose();

    // The other thread may be using this one's stack, so an interruption is put off until the next wait.
    private void Sleep()
    {
        try
        {
            _wake.WaitOne();
        }
        catch (ThreadInterruptedException)
        {
            Sleep();
            Thread.CurrentThread.Interrupt();
        }
    }
}

using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using MegCore.CApi.Sessions;
using MegCore.Problems;

namespace MegCore.CApi.Abi;

/// <summary>
/// What a megcore_solver* stands for. The pointer is a number that is never issued twice, so a stale one is told from
/// a live one without touching memory.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "A source with no timer holds nothing, and Cancel may come late.")]
internal sealed unsafe class Handle : IProgress<StepReport>
{
    private static readonly ConcurrentDictionary<nint, Handle> Live = [];

    // Far from small integers and from real addresses.
    private static long _lastId = 0x4D45L << 48;

    private readonly Session _session;
    private volatile CancellationTokenSource _cancellation = new();
    private bool _isBusy;
    private Rule _rule;

    private Handle(Session session) => _session = session;

    public static nint Issue(Session session)
    {
        nint id = (nint)Interlocked.Add(ref _lastId, 16);
        Live[id] = new(session);
        return id;
    }

    /// <summary>Takes the solver for one call.</summary>
    public static Claim Take(nint id)
    {
        Handle handle = Find(id);
        if (Interlocked.Exchange(ref handle._isBusy, true))
        {
            throw new AbiException(Error.Busy, "The solver is in use. Give each thread a solver of its own.");
        }

        // A cancellation that came between two calls has nothing to end.
        if (handle._cancellation.IsCancellationRequested)
        {
            handle._cancellation = new();
        }

        return new(handle);
    }

    public static void Cancel(nint id) => Find(id)._cancellation.Cancel();

    /// <summary>The claim is never given back, so a call that found the handle a moment ago cannot have it.</summary>
    public static void Destroy(nint id)
    {
        Session session = Take(id).Session;
        Live.TryRemove(id, out _);
        session.Dispose();
    }

    void IProgress<StepReport>.Report(StepReport value)
    {
        var report = Report.Of(value);
        if (_rule.Progress(_rule.Context, &report) != 0)
        {
            _cancellation.Cancel();
        }
    }

    private static Handle Find(nint id) => Live.TryGetValue(id, out Handle? handle)
        ? handle
        : throw new AbiException(
            Error.Handle, id == 0 ? "The solver is null." : "The solver has been destroyed, or never was one.");

    public readonly ref struct Claim(Handle handle)
    {
        public Session Session => handle._session;

        public CancellationToken Cancellation => handle._cancellation.Token;

        public SolveRequest Ask(Rule rule)
        {
            handle._rule = rule;
            return new(rule.ForSolver(), options: null, rule.Progress is null ? null : handle, Cancellation);
        }

        public void Dispose() => Volatile.Write(ref handle._isBusy, false);
    }
}

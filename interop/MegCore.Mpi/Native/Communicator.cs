using System.Diagnostics;
using static MegCore.Mpi.Native.MpiLibrary;

namespace MegCore.Mpi.Native;

/// <summary>Collective operations of all processes, which cannot be confused with any other traffic.</summary>
/// <remarks>
/// MPI's blocking calls hold on to the processor, so that processes which share one wait a time slice for each message.
/// These are the non-blocking ones, polled between yields.
/// </remarks>
internal sealed unsafe class Communicator
{
    // The most values in one message. MPICH 4.0 aborts on 2 GiB, and far less repays a call.
    private const int PieceLength = 1 << 20;

    // After this long, a nap of a millisecond adds little to the wait.
    private static readonly TimeSpan Wakefulness = TimeSpan.FromMilliseconds(100);

    private readonly Abi _abi;
    private readonly nint _handle;
    private readonly delegate* unmanaged<void*, int, nint, int, nint, nint*, int> _broadcast;
    private readonly delegate* unmanaged<void*, void*, int, nint, nint, int, nint, nint*, int> _reduce;
    private readonly delegate* unmanaged<void*, void*, int, nint, nint, nint, nint*, int> _reduceForAll;
    private readonly delegate* unmanaged<nint*, int*, void*, int> _test;

    public Communicator(MpiLibrary library)
    {
        nint handle = 0;
        int rank, count;
        Check(((delegate* unmanaged<nint, nint*, int>)library.Find("MPI_Comm_dup"))(library.Abi.World, &handle));
        Check(((delegate* unmanaged<nint, int*, int>)library.Find("MPI_Comm_rank"))(handle, &rank));
        Check(((delegate* unmanaged<nint, int*, int>)library.Find("MPI_Comm_size"))(handle, &count));
        (_abi, _handle, Rank, Count) = (library.Abi, handle, rank, count);
        _broadcast = (delegate* unmanaged<void*, int, nint, int, nint, nint*, int>)library.Find("MPI_Ibcast");
        _reduce =
            (delegate* unmanaged<void*, void*, int, nint, nint, int, nint, nint*, int>)library.Find("MPI_Ireduce");
        _reduceForAll =
            (delegate* unmanaged<void*, void*, int, nint, nint, nint, nint*, int>)library.Find("MPI_Iallreduce");
        _test = (delegate* unmanaged<nint*, int*, void*, int>)library.Find("MPI_Test");
    }

    public int Rank { get; }

    public int Count { get; }

    /// <summary>Broadcasts a short message, which may be long in coming.</summary>
    public void Announce(Span<byte> message, int sender = 0)
    {
        fixed (byte* start = message)
        {
            nint request = 0;
            Check(_broadcast(start, message.Length, _abi.Byte, sender, _handle, &request));
            Wait(request, mayNap: true);
        }
    }

    /// <summary>Gives every process the values of process 0.</summary>
    public void Broadcast(Span<double> values)
    {
        fixed (double* start = values)
        {
            for (int first = 0, count; first < values.Length; first += count)
            {
                nint request = 0;
                count = Math.Min(PieceLength, values.Length - first);
                Check(_broadcast(start + first, count, _abi.Double, 0, _handle, &request));
                Wait(request, mayNap: false);
            }
        }
    }

    /// <summary>Replaces the values of process 0 by the sums over all processes.</summary>
    public void SumToFirst(Span<double> values)
    {
        fixed (double* start = values)
        {
            for (int first = 0, count; first < values.Length; first += count)
            {
                nint request = 0;
                count = Math.Min(PieceLength, values.Length - first);
                double* piece = start + first;
                void* source = Rank == 0 ? (void*)_abi.InPlace : piece, target = Rank == 0 ? piece : null;
                Check(_reduce(source, target, count, _abi.Double, _abi.Sum, 0, _handle, &request));
                Wait(request, mayNap: false);
            }
        }
    }

    /// <summary>
    /// Replaces a few values by the largest over all processes. If patience runs out first, MPI still holds their
    /// address.
    /// </summary>
    public bool TryMax(Span<double> values, TimeSpan? patience = null)
    {
        fixed (double* start = values)
        {
            nint request = 0;
            Check(_reduceForAll((void*)_abi.InPlace, start, values.Length, _abi.Double, _abi.Max, _handle, &request));
            return Wait(request, mayNap: true, patience);
        }
    }

    // A long message moves only while both ends poll, so it allows no nap.
    private bool Wait(nint request, bool mayNap, TimeSpan? patience = null)
    {
        long* status = stackalloc long[8];
        long start = Stopwatch.GetTimestamp();
        while (true)
        {
            int isDone;
            Check(_test(&request, &isDone, status));
            TimeSpan waited = Stopwatch.GetElapsedTime(start);
            if (isDone != 0 || waited > patience)
            {
                return isDone != 0;
            }

            if (mayNap && waited > Wakefulness)
            {
                Thread.Sleep(1);
            }
            else
            {
                Thread.Yield();
            }
        }
    }
}

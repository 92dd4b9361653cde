using System.Numerics;

namespace MegCore.Problems;

/// <summary>What peers can find out together. Every one of them must make the same calls.</summary>
internal static class Peers
{
    /// <summary>One process that holds everything.</summary>
    public static IPeers Alone { get; } = new SingleProcess();

    public static double Sum(this IPeers peers, double value)
    {
        peers.Sum(new Span<double>(ref value));
        return value;
    }

    public static bool Any(this IPeers peers, bool condition) => peers.Max(condition ? 1 : 0) > 0;

    /// <summary>Every peer's number, in their order. Each must fit a double.</summary>
    public static long[] Gather(this IPeers peers, long own)
    {
        double[] all = new double[peers.Count];
        all[peers.Index] = own;
        peers.Sum(all);
        return Array.ConvertAll(all, number => (long)number);
    }

    /// <summary>The Euclidean norm of a whole, from that of each share.</summary>
    public static double Norm(this IPeers peers, double own) => peers.Max(own) is > 0 and double largest
        ? largest * Math.Sqrt(peers.Sum(own / largest * (own / largest)))
        : 0;

    /// <summary>The key at this place, from 0, if all peers' keys were sorted. It spoils them.</summary>
    public static ulong Select(this IPeers peers, Span<ulong> keys, long place)
    {
        // One byte at a time, from the highest: count the keys that have each value, and keep those of the right one.
        Span<double> counts = stackalloc double[256];
        ulong found = 0;
        for (int shift = 56; shift >= 0; shift -= 8)
        {
            counts.Clear();
            foreach (ulong key in keys)
            {
                counts[(byte)(key >> shift)]++;
            }

            peers.Sum(counts);
            int digit = 0, kept = 0;
            while (place >= counts[digit])
            {
                place -= (long)counts[digit++];
            }

            foreach (ulong key in keys)
            {
                keys[kept] = key;
                kept += (byte)(key >> shift) == digit ? 1 : 0;
            }

            keys = keys[..kept];
            found |= (ulong)digit << shift;
        }

        return found;
    }

    /// <summary>As <see cref="IPeers.Lead"/>. Only the leader gets the result.</summary>
    public static TResult? LeadFor<T, TResult>(
        this IPeers peers, IObjective<T>? share, Func<IObjective<T>, TResult> lead)
        where T : unmanaged, INumberBase<T>
    {
        TResult? result = default;
        peers.Lead(share, whole => result = lead(whole));
        return result;
    }

    /// <summary>As <see cref="IPeers.RegisterRemoteCall"/>, for a figure of the leader's X.</summary>
    public static Func<FactoredMatrix<double>, TResult> RegisterAtPoint<TResult>(
        this IPeers peers, Func<FactoredMatrix<double>, TResult> measure)
    {
        // Even a job of one process takes no reduction from its leader, but through a remote call.
        if (peers == Alone)
        {
            return measure;
        }

        TResult? result = default;
        Action<double[]> procedure = peers.RegisterRemoteCall(message =>
        {
            (int order, int rank) = ((int)message[0], (int)message[1]);
            result = measure(new(new(message.AsSpan(3 + rank), order, rank), message.AsSpan(3, rank), message[2]));
        });
        return x =>
        {
            procedure([x.Order, x.Rank, x.Tail, .. x.Weights, .. x.Vectors.ToArray()]);
            return result!;
        };
    }

    private sealed class SingleProcess : IPeers
    {
        public int Index => 0;

        public int Count => 1;

        public void Sum(Span<double> values)
        {
        }

        public double Max(double value) => value;

        public void Lead<T>(IObjective<T>? share, Action<IObjective<T>> lead)
            where T : unmanaged, INumberBase<T> => lead(share!);

        public Action<double[]> RegisterRemoteCall(Action<double[]> procedure) => procedure;
    }
}

using System.Numerics;

namespace MegCore.Problems;

/// <summary>
/// The processes that each hold a share of one problem's measurements. They set the problem up in step, by sums, and
/// the first then leads each solve while the others serve it.
/// </summary>
internal interface IPeers
{
    /// <summary>This one's number. The leader is 0.</summary>
    int Index { get; }

    int Count { get; }

    /// <summary>Replaces each value by its sum over the peers, with the same bits on all.</summary>
    void Sum(Span<double> values);

    double Max(double value);

    /// <summary>Runs some solving on the leader alone, with the sum of the shares. An empty one may be null.</summary>
    void Lead<T>(IObjective<T>? share, Action<IObjective<T>> lead)
        where T : unmanaged, INumberBase<T>;

    /// <summary>Returns a call by which the leader, while it leads, has all run this work on its argument.</summary>
    Action<double[]> RegisterRemoteCall(Action<double[]> procedure);
}

using System.Numerics;

namespace MegCore.Mpi.Sharding;

/// <summary>What a sum of objectives tells its solver, from what each share would tell it.</summary>
internal sealed record Traits(int Order, int Holders)
{
    /// <summary>Without the share of rank 0, whose observations may change while it leads.</summary>
    public double OthersLowerBound { get; private init; }

    /// <inheritdoc cref="OthersLowerBound"/>
    public double? OthersScale { get; private init; }

    public bool HasUserCode { get; private init; }

    public bool IsLinear { get; private init; }

    public bool IsBarrier { get; private init; }

    public bool IsStreamed { get; private init; }

    public int? Split { get; private init; }

    public double MeasurementCount { get; private init; }

    public double Density { get; private init; }

    public static Traits Gather<T>(MpiWorld world, ObjectiveBase<T>? share)
        where T : unmanaged, INumberBase<T>
    {
        double Sum(double value)
        {
            world.Sum(new(ref value));
            return value;
        }

        bool Any(Func<ObjectiveBase<T>, bool> holds) => Sum(share is not null && holds(share) ? 1 : 0) > 0;

        int holders = (int)Sum(share is null ? 0 : 1), n = (int)world.Max(share?.Order ?? 0);
        if (holders == 0 || (share is not null && share.Order != n))
        {
            throw new ArgumentException(
                holders == 0 ? "No rank has a share." : $"This share has order {share!.Order}, but another has {n}.",
                nameof(share));
        }

        // A share's split is at the first column that it sees, and its density counts the cells from there on.
        double CellsAt(int split) => (double)split * (n - split);
        int? split = Any(part => part.Split is null) ? null : (int)-world.Max(-(share?.Split ?? n));
        double seen = Sum(share?.Split is { } own ? share.Density * CellsAt(own) : 0);
        ObjectiveBase<T>? other = world.Rank == 0 ? null : share;
        return new(n, holders)
        {
            OthersLowerBound = Sum(other?.LowerBound ?? 0),
            OthersScale = Any(part => part.Scale is null) ? null : Sum(other?.Scale ?? 0),
            HasUserCode = Any(part => part.HasUserCode),
            IsLinear = !Any(part => !part.IsLinear),
            IsBarrier = Any(part => part.IsBarrier),
            IsStreamed = !Any(part => !part.IsStreamed),
            Split = split,
            MeasurementCount = Sum(share?.MeasurementCount ?? 0),
            Density = split is { } first ? Math.Min(1, seen / CellsAt(first)) : 1,
        };
    }
}

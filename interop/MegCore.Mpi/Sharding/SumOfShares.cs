using System.Numerics;
using MegCore.Objectives;

namespace MegCore.Mpi.Sharding;

/// <summary>What a sum of objectives tells its solver, from what each share would tell it.</summary>
internal sealed record SumOfShares(int Order, int Holders)
{
    /// <summary>Without the share of process 0, whose observations may change while it leads.</summary>
    public double OthersLowerBound { get; private init; }

    /// <inheritdoc cref="OthersLowerBound"/>
    public double? OthersScale { get; private init; }

    public ObjectiveTraits Traits { get; private init; } = ObjectiveTraits.None;

    public CurvatureKind Curvature { get; private init; }

    /// <summary>Whether a user wrote some share, so that the sum is to be checked.</summary>
    public bool HasUserTerm { get; private init; }

    public static SumOfShares Gather<T>(MpiWorld world, ObjectiveBase<T>? share)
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
                holders == 0 ? "No process has a share." : $"This share has order {share!.Order}, but another has {n}.",
                nameof(share));
        }

        bool All(Func<ObjectiveTraits, bool> holds) => !Any(part => !holds(part.Traits));

        // A share's block starts at the first column that it sees.
        int height = (int)-world.Max(-(share?.Traits.BlockHeight ?? n));
        var curvature = (CurvatureKind)world.Max((double)(share?.Curvature ?? CurvatureKind.None));
        ObjectiveBase<T>? other = world.Rank == 0 ? null : share;
        return new(n, holders)
        {
            OthersLowerBound = Sum(other?.LowerBound ?? 0),
            OthersScale = Any(part => part.Scale is null) ? null : Sum(other?.Scale ?? 0),
            Curvature = Any(part => part.Curvature != curvature) ? CurvatureKind.None : curvature,
            HasUserTerm = Any(part => part.UserTerm is not null),
            Traits = new()
            {
                IsLinear = All(traits => traits.IsLinear),
                IsBarrier = !All(traits => !traits.IsBarrier),
                IsHermitian = All(traits => traits.IsHermitian),
                IsMemoryBound = All(traits => traits.IsMemoryBound),
                BlockHeight = All(traits => traits.BlockHeight is not null) ? height : null,
                MeasurementCount = Sum(share?.Traits.MeasurementCount ?? 0),
                ProductCost = Sum(share?.Traits.ProductCost ?? 0),
            },
        };
    }
}

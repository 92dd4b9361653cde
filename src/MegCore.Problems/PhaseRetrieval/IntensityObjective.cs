using System.Numerics;
using MegCore.Objectives.Losses;
using MegCore.Objectives.Maps;

namespace MegCore.Problems;

/// <summary>A loss on measurements that are intensities: every Aᵢ is positive semidefinite.</summary>
internal sealed class IntensityObjective<T>(MeasurementMap<T> map, PhaseLoss loss, ReadOnlySpan<double> intensities)
    : MeasuredObjective<T>(map, loss == PhaseLoss.Poisson ? new PoissonLoss() : new SquaredLoss(), intensities)
    where T : unmanaged, INumberBase<T>;

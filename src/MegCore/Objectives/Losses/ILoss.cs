namespace MegCore.Objectives.Losses;

/// <summary>A smooth convex function of the measurements z, given the observations y.</summary>
internal interface ILoss
{
    double LowerBound { get; }

    /// <summary>Whether the loss rises to +∞ as a measurement falls to 0, like a logarithm.</summary>
    bool IsBarrier => false;

    /// <summary>Whether its second derivative has a bound, so that one number can stand for all of them.</summary>
    bool HasBoundedCurvature => false;

    /// <summary>The mean second derivative, where the first ones are these.</summary>
    double MeanCurvature(ReadOnlySpan<double> derivatives) => 1;

    /// <inheritdoc cref="IObjective{T}.RoundingScale"/>
    double? RoundingScaleOf(ReadOnlySpan<double> derivatives, ReadOnlySpan<double> observations) => null;

    /// <summary>f₀ for these observations.</summary>
    /// <exception cref="ArgumentException">The loss cannot work with them.</exception>
    double ScaleOf(ReadOnlySpan<double> observations);

    /// <summary>Returns the loss, and replaces each measurement by the derivative with respect to it.</summary>
    double Differentiate(Span<double> measurements, ReadOnlySpan<double> observations);
}

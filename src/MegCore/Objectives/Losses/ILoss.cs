namespace MegCore.Objectives.Losses;

/// <summary>A smooth convex function of the measurements z, given the observations y.</summary>
internal interface ILoss
{
    double LowerBound { get; }

    /// <summary>f₀ for these observations.</summary>
    /// <exception cref="ArgumentException">The loss cannot work with them.</exception>
    double ScaleOf(ReadOnlySpan<double> observations);

    /// <summary>Returns the loss, and replaces each measurement by the derivative with respect to it.</summary>
    double Differentiate(Span<double> measurements, ReadOnlySpan<double> observations);
}

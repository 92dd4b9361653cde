using System.Numerics;

namespace MegCore.Certificates;

/// <summary>Compares a gradient with differences of f, in short strides along a <see cref="ProbePath{T}"/>.</summary>
internal sealed class GradientWalk<T>(ProbePath<T> path, SecantGauge<T> gauge)
    where T : unmanaged, INumberBase<T>
{
    // A stride is short enough for its secant to pin the slope to a few percent. The strides begin a little way from
    // the iterate, where there is a slope even if that is the optimum.
    private const double Stride = 1.0 / 256, Offset = 8;

    // Rounding errs to the same side in so many uneven strides with a chance of about 2/17!. Together they are also
    // too long for a coarsely rounded value to stand still.
    private const int Strides = 16;

    // A wrong gradient can be right along one path by chance, so once there is a doubt this many are tried, each from
    // further out.
    private const int Paths = 8;

    // Where a stride leaves the domain of f, the walk starts again this much shorter, so many times.
    private const double Retreat = 16;
    private const int Retreats = 3;

    // Rounding is measured on strides of so many lengths, each a quarter of the last. This multiple of it is excused.
    private const int NoiseLengths = 10;
    private const double NoiseMargin = 64;

    /// <summary>A stride that shows the gradient to be wrong, or null. Most correct ones pass in one stride.</summary>
    /// <param name="source">The gradient to try.</param>
    /// <param name="isInDoubt">Whether there is already a reason to try every path.</param>
    public Secant? FindFault(GradientSource source, bool isInDoubt)
    {
        (double stride, int retreats) = (Stride, 0);
        for (int tried = 0; tried < Paths; tried++)
        {
            path.Turn();
            double start = Offset * (1 + tried) * stride;
            (Secant? fault, bool isInDomain) = Walk(start, stride, source, ref isInDoubt);
            if (!isInDomain && source == GradientSource.Applied && retreats++ < Retreats)
            {
                stride /= Retreat;
            }
            else if (fault is not null || !isInDoubt)
            {
                return fault;
            }
        }

        return null;
    }

    /// <summary>The error that rounding could explain near the iterate. The search ends once it has enough.</summary>
    public double MeasureRounding(double enough)
    {
        double noise = 0;
        for (int k = 0; k < NoiseLengths && noise < enough; k++)
        {
            // Rounding may be greatest at the iterate, but only a slope shows values that move in steps.
            double length = Math.ScaleB(Stride, -2 * k);
            Secant near = Measure(length, 2 * length, GradientSource.Applied) ?? default;
            Secant far = Measure(Offset * Stride, (Offset * Stride) + length, GradientSource.Applied) ?? default;
            noise = Math.Max(noise, NoiseMargin * Math.Max(near.Error, far.Error));
            noise = Math.Max(noise, k == NoiseLengths - 1 ? near.Allowance : 0);
        }

        return noise;
    }

    /// <summary>Goes on for as long as every stride errs to the same side.</summary>
    private (Secant? Fault, bool IsInDomain) Walk(
        double start, double stride, GradientSource source, ref bool isInDoubt)
    {
        (bool isTooLow, bool isTooHigh, double from) = (true, true, start);
        (Secant first, Secant steepest) = (default, default);
        for (int k = 0; k < Strides; k++)
        {
            // Multiples of the golden ratio fall into step with no grid that values may be rounded to.
            double to = from + (stride * (1 + (k * 0.6180339887498949 % 1)));
            if (Measure(from, to, source) is not { } secant)
            {
                return (null, false);
            }

            (isTooLow, isTooHigh) = (isTooLow && secant.IsTooLow, isTooHigh && secant.IsTooHigh);
            (from, first, isInDoubt) = (to, k == 0 ? secant : first, isInDoubt || secant.IsOffCentre);
            steepest = Math.Abs(secant.Change) > Math.Abs(steepest.Change) ? secant : steepest;
            if (!isTooLow && !isTooHigh)
            {
                return (null, true);
            }
        }

        bool isRepeated = Measure(start, start + stride, source)?.Repeats(first) == true;
        return (isRepeated ? steepest : null, true);
    }

    private Secant? Measure(double from, double to, GradientSource source) =>
        gauge.Measure(path.At(from, slot: 0), path.At(to, slot: 1), source);
}

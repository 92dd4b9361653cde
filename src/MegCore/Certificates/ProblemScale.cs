using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Memory;
using MegCore.State;

namespace MegCore.Certificates;

/// <summary>f₀, the size of f against which a gap is judged when f itself tends to 0.</summary>
internal sealed class ProblemScale<T>(Oracle<T> oracle, TraceConstraint constraint)
    where T : unmanaged, INumberBase<T>
{
    // A sum of squares is then within the tolerance when its residuals are, relative to the data.
    private const double FloorShare = 1e-6;

    private readonly Buffer<T> _vector = oracle.Work.Arena.Declare<T>(_ => oracle.Work.Order);

    public double Value { get; private set; }

    /// <inheritdoc cref="IObjective{T}.RoundingScale"/>
    public double ForRounding => Math.Max(Value, Checked(oracle.Objective.RoundingScale, "rounding scale") ?? 0);

    /// <summary>The largest gap that counts as optimal at this value of f.</summary>
    public double AllowedGap(double tolerance, double value) =>
        tolerance * Math.Max(Math.Abs(value), FloorShare * Value);

    /// <summary>Asks the objective or, failing that, evaluates it elsewhere, which moves its gradient there.</summary>
    public void Update() => Value = Checked(oracle.Objective.Scale, "scale") ?? Measure();

    private static double? Checked(double? given, string name) => given is null or (>= 0 and < double.PositiveInfinity)
        ? given
        : throw new ObjectiveException($"The objective's {name} is {given}. It must be finite and not negative.");

    // Too large a scale would make anything optimal, and f can be huge at either point, so the smaller one counts.
    // Neither depends on the seed or a warm start, so `optimal` means the same in every run.
    private double Measure()
    {
        Span<T> vector = _vector.Span;
        new RandomStream(0).Fill(vector);
        TensorPrimitives.Divide(vector.Reals(), Scalar.Norm<T>(vector), vector.Reals());
        double size = Math.Abs(oracle.Evaluate(new(new(vector, vector.Length, 1), [constraint.Trace])));

        // A linear f is 0 at 0, and only in proportion to τ elsewhere. Any other may well be NaN there.
        if (!oracle.Traits.IsLinear)
        {
            double atZero = Math.Abs(oracle.EvaluateUnchecked(new(new([], vector.Length, 0), [])));
            size = double.IsFinite(atZero) ? Math.Min(size, atZero) : 0;
        }

        return double.IsFinite(size) ? size : 0;
    }
}

using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore.Solvers;

/// <summary>f₀, the size of f against which a gap is judged when f itself tends to 0.</summary>
internal sealed class ProblemScale<T>(Position<T> position)
    where T : unmanaged, INumberBase<T>
{
    private readonly Buffer<T> _vector = position.Work.Arena.Declare<T>(_ => position.Work.Order);

    public double Value { get; private set; }

    /// <summary>The largest gap that counts as optimal at the current X.</summary>
    public double AllowedGap(double tolerance) => tolerance * Math.Max(Math.Abs(position.Current.Value), 1e-6 * Value);

    /// <summary>Asks the objective or, failing that, evaluates it elsewhere, which moves its gradient there.</summary>
    public void Update()
    {
        double? given = position.Oracle.Objective.Scale;
        if (given is { } scale && !(scale >= 0 && double.IsFinite(scale)))
        {
            throw new ObjectiveException($"The objective's scale is {scale}. It must be finite and not negative.");
        }

        Value = given ?? Measure();
    }

    // Too large a scale would make anything optimal, and f can be huge at either point, so the smaller one counts.
    // Neither depends on the seed or a warm start, so `optimal` means the same in every run.
    private double Measure()
    {
        Span<T> vector = _vector.Span;
        new RandomStream(0).Fill(vector);
        TensorPrimitives.Divide(vector.Reals(), Scalar.Norm<T>(vector), vector.Reals());
        double size =
            Math.Abs(position.Oracle.Evaluate(new(new(vector, vector.Length, 1), [position.Constraint.Trace])));

        // A linear f is 0 at 0, and only in proportion to τ elsewhere. Any other may well be NaN there.
        ObjectiveBase<T> objective = position.Oracle.Objective;
        if (!objective.IsLinear)
        {
            double atZero = Math.Abs(objective.Evaluate(new(new([], vector.Length, 0), []), position.Work.Workers));
            size = double.IsFinite(atZero) ? Math.Min(size, atZero) : 0;
        }

        return double.IsFinite(size) ? size : 0;
    }
}

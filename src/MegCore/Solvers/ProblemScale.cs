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

    /// <summary>
    /// Asks the objective or, failing that, evaluates it at a fixed point, which moves its gradient there.
    /// </summary>
    public void Update()
    {
        double given = position.Oracle.Objective.Scale ?? 0;
        if (!(given >= 0 && double.IsFinite(given)))
        {
            throw new ObjectiveException($"The objective's scale is {given}. It must be finite and not negative.");
        }

        double found = given > 0 ? given : Math.Abs(EvaluateAtFixedPoint());
        Value = double.IsFinite(found) ? found : 0;
    }

    // The point depends on neither the seed nor a warm start, so `optimal` means the same in every run.
    private double EvaluateAtFixedPoint()
    {
        Span<T> vector = _vector.Span;
        new RandomStream(0).Fill(vector);
        TensorPrimitives.Divide(vector.Reals(), Scalar.Norm<T>(vector), vector.Reals());
        int rank = position.Constraint.IsBound ? 0 : 1;
        ReadOnlySpan<double> weights = [position.Constraint.Trace];
        return position.Oracle.Evaluate(new(new(vector, vector.Length, rank), weights[..rank]));
    }
}

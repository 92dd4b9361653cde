using System.Numerics;

namespace MegCore;

/// <summary>A smooth convex function f of a positive semidefinite matrix.</summary>
/// <remarks>The solver calls it from one thread at a time, and only at feasible points and X = 0.</remarks>
/// <typeparam name="T"><see cref="double"/> or <see cref="Complex"/>.</typeparam>
public interface IObjective<T>
    where T : unmanaged, INumberBase<T>
{
    /// <summary>n, for an n×n matrix.</summary>
    int Order { get; }

    /// <summary>A value that f never falls below, such as 0 for a sum of squares. It can shorten the proof.</summary>
    double LowerBound => double.NegativeInfinity;

    /// <summary>
    /// f₀, a typical size of f. It lets a solve end when the optimum is 0. If it is null, the solver takes the
    /// smaller |f| of X = 0 and a fixed feasible point, or 0 if f is not finite at X = 0.
    /// </summary>
    double? Scale => null;

    /// <summary>
    /// tr ∇f at the point evaluated last. Only Algorithm 2 needs it, and if it is null each
    /// certificate finds it from n gradient products.
    /// </summary>
    double? GradientTrace => null;

    /// <summary>Returns f(X), or +∞ outside its domain, and keeps whatever the gradient at X needs.</summary>
    /// <param name="x">X. Its memory is valid during this call only.</param>
    double Evaluate(FactoredMatrix<T> x);

    /// <summary>Multiplies the Hermitian matrix ∇f(X), at the point evaluated last, by a block of vectors.</summary>
    /// <param name="block">W, with n rows and any number of columns.</param>
    /// <param name="product">Receives ∇f(X)·W. The solver fills it with zeros first.</param>
    void ApplyGradient(ReadOnlyBlock<T> block, Block<T> product);
}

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

    /// <summary>
    /// The size of the terms that cancel in f at the point evaluated last, if that is above <see cref="Scale"/>. For
    /// least squares it is ½‖y‖². The proof's margin for rounding is in proportion to it.
    /// </summary>
    double? RoundingScale => null;

    /// <summary>What else is known of f. A solver reads it once, when it is built.</summary>
    ObjectiveTraits Traits => ObjectiveTraits.None;

    /// <summary>Returns f(X), or +∞ outside its domain, and keeps whatever the gradient at X needs.</summary>
    /// <param name="x">X. Its memory is valid during this call only.</param>
    double Evaluate(FactoredMatrix<T> x);

    /// <summary>Multiplies the Hermitian matrix ∇f(X), at the point evaluated last, by a block of vectors.</summary>
    /// <param name="block">W, with n rows and any number of columns.</param>
    /// <param name="product">Receives ∇f(X)·W. The solver fills it with zeros first.</param>
    void ApplyGradient(ReadOnlyBlock<T> block, Block<T> product);

    /// <summary>
    /// Does the work of <see cref="Evaluate"/> and <see cref="ApplyGradient"/> together, at X = Σ wⱼ·bⱼ·bⱼ* for the
    /// first columns b of a block. They need not be orthonormal, which spares the solver making them so.
    /// </summary>
    /// <param name="block">n×k.</param>
    /// <param name="weights">w, at most k of them.</param>
    /// <param name="product">Receives ∇f(X)·block, unless f is +∞. The solver fills it with zeros first.</param>
    /// <returns>f(X), or null if the objective cannot do this. The solver then makes the two calls.</returns>
    double? TryEvaluateAndApply(ReadOnlyBlock<T> block, ReadOnlySpan<double> weights, Block<T> product) => null;

    /// <summary>Writes ∇f at the point evaluated last, if there is a faster way than n products.</summary>
    /// <param name="gradient">n×n. Only its Hermitian part counts.</param>
    /// <param name="tolerance">The relative error that is allowed. It is 0 wherever a proof depends on it.</param>
    bool TryFormGradient(Block<T> gradient, double tolerance) => false;

    /// <summary>
    /// A new preconditioner for one solver's factor steps. If it is null, the solver estimates one from gradients.
    /// </summary>
    /// <param name="reservedRank">The rank up to which it should not allocate.</param>
    IPreconditioner<T>? CreatePreconditioner(int reservedRank) => null;
}

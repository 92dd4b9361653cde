namespace MegCore;

/// <summary>
/// An approximate inverse of the curvature of f(U·U*) as a function of the n×r factor U. For a loss on linear
/// measurements z, that curvature is the Gauss–Newton matrix J*·diag(loss″)·J, where J is the derivative of z by U.
/// </summary>
/// <remarks>A poor one can slow a solve, but no proof rests on it.</remarks>
/// <typeparam name="T"><see cref="double"/> or <see cref="System.Numerics.Complex"/>.</typeparam>
public interface IPreconditioner<T>
    where T : unmanaged
{
    /// <summary>
    /// Prepares for a factor near the point evaluated last. The solver evaluates again before it needs the gradient.
    /// </summary>
    /// <param name="factor">U, whose columns are orthogonal. Its memory is valid during this call only.</param>
    /// <param name="shift">A positive multiple of the identity to add to the curvature.</param>
    /// <param name="damping">
    /// More to add, which is not negative. It comes from the gradient, and is meant for the row in the largest units.
    /// Scale it down for rows in smaller ones or, if all are alike, add it to the shift.
    /// </param>
    void Update(ReadOnlyBlock<T> factor, double shift, double damping);

    /// <summary>Applies the inverse, which must be linear, symmetric and positive definite.</summary>
    /// <param name="block">n×r, as the factor was.</param>
    /// <param name="result">Receives the inverse of the shifted and damped curvature, times the block.</param>
    void Apply(ReadOnlyBlock<T> block, Block<T> result);
}

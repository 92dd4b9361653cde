using MegCore.Tests.References;
using static MegCore.Tests.Semidefinite.ProgramMatrices;

namespace MegCore.Tests.Semidefinite;

/// <summary>Programs with no positive definite feasible X, whose multipliers grow as the gap falls.</summary>
public class NoInteriorTests
{
    [Test]
    public void TheInteriorPointMethodGetsPastTheSchurComplementsRounding([Range(0, 7)] int seed) =>
        AssertOptimal(HiddenFace(seed) with { MayLackABound = true }, Method.InteriorPoint, 2e-7);

    [Test]
    public void ABisectionReachesEightDigits([Values(Method.Adaptive, Method.InteriorPoint)] Method method) =>
        AssertOptimal(KnownProgram.Bisection(40), method, 1e-8);

    /// <summary>
    /// Only a combination of the constraints shows that X lies in a subspace. There the optimum is the cost's highest
    /// eigenvector, which the random constraints let pass.
    /// </summary>
    private static KnownProgram HiddenFace(int seed)
    {
        const int Order = 10;
        var random = new Random(seed);
        Matrix spaces = Matrix.WithSpectrum([3, 2, 2, 2, 2, 2, 1, 1, 1, 1], random);
        Matrix x = spaces.Map(v => v > 2.5 ? 1 : 0), outside = spaces.Map(v => v < 1.5 ? 1 : 0);
        Matrix Random() => Matrix.WithSpectrum(random.Gaussian(Order), random);

        // The noise couples the subspace to its complement, and is 0 within it.
        Matrix noise = Random();
        Matrix cost = spaces.Plus(1, Matrix.From(Order, (i, j) => Enumerable.Range(0, Order)
            .Sum(k => (outside[i, k].Real * noise[k, j].Real) + (noise[i, k].Real * outside[k, j].Real))));
        Matrix[] others = [spaces.Map(_ => 1), .. Enumerable.Range(0, 12).Select(_ => Random())];
        Matrix[] constraints = [.. others, others.Aggregate(outside, (sum, other) => sum.Plus(1, other))];

        LowRankPlusSparse Listed(Matrix a) => Sparse(Order, Triangle(Order, (i, j) => a[i, j].Real));
        return new(Listed(cost), [.. constraints.Select(Listed)], [.. constraints.Select(x.Dot)], Optimum: 3);
    }

    private static void AssertOptimal(KnownProgram known, Method method, double tolerance)
    {
        using SdpSolver solver = known.CreateSolver(new() { Method = method });
        SdpResult result = solver.Solve(new() { Tolerance = tolerance });

        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        known.AssertTrue(solver, result, tolerance);
    }
}

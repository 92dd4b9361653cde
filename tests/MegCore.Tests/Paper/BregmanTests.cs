using System.Numerics;
using MegCore.Tests.References;
using MegCore.Tests.Solvers;

namespace MegCore.Tests.Paper;

public class BregmanTests
{
    [Test]
    public void MatchesTheDenseFormula([Values(1, 4, 6)] int firstRank, [Values(1, 3, 6)] int secondRank)
    {
        using Solver<Complex> first = Stepped(firstRank, 1), second = Stepped(secondRank, 2);
        (Matrix x, Matrix y) = (Matrix.From(first.Solution), Matrix.From(second.Solution));

        double expected = x.Dot(x.Map(Math.Log).Plus(-1, y.Map(Math.Log))) - x.Trace + y.Trace;

        Assert.That(Bregman.Distance(first.Solution, second.Solution), Is.EqualTo(expected).Within(1e-10));
        Assert.That(Bregman.Distance(first.Solution, first.Solution), Is.InRange(0, 1e-13));
    }

    [Test]
    public void IsInfiniteOnlyWhereTheSecondLacksADirection()
    {
        var plane = new FactoredMatrix<double>(new([0.6, 0.8, 0.8, -0.6, 0, 0], 3, 2), [0.5, 0.5]);
        var line = new FactoredMatrix<double>(new([1, 0, 0], 3, 1), [1]);

        Assert.That(Bregman.Distance(line, plane), Is.EqualTo(Math.Log(2)).Within(1e-15));
        Assert.That(Bregman.Distance(plane, line), Is.EqualTo(double.PositiveInfinity));
    }

    private static Solver<Complex> Stepped(int rank, int seed)
    {
        Matrix target = Matrix.WithSpectrum([1, 2, 3, 4, 5, 6], new(seed), isComplex: true);
        Solver<Complex> solver =
            Instances.Nearest<Complex>(target, seed).CreateSolver(EigenPath.Dense.LowRank(rank, 0.3));
        solver.Step();
        return solver;
    }
}

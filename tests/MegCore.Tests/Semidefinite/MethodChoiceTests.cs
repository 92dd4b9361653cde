using MegCore.Programs;
using MegCore.Tests.Solvers;
using static MegCore.Tests.Semidefinite.ProgramMatrices;

namespace MegCore.Tests.Semidefinite;

public class MethodChoiceTests
{
    private static readonly SolverOptions InteriorPoint = new() { Method = Method.InteriorPoint };

    [Test]
    public void ASmallProgramGoesToTheInteriorPointMethodAndALargeOneDoesNot()
    {
        using SdpSolver small = KnownProgram.Theta(9).CreateSolver(), large = KnownProgram.Cut(601).CreateSolver();

        Assert.That(
            small.Solve() is { Status: SolveStatus.Optimal, Method: Method.InteriorPoint, GradientProducts: 0 });
        Assert.That(large.Solve() is { Status: SolveStatus.Optimal, Method: Method.Adaptive });
    }

    [Test]
    public void ACapOnTheRankCallsForTheAdaptiveMethod()
    {
        using SdpSolver solver = KnownProgram.Theta(9).CreateSolver(new() { MaxRank = 5 });

        Assert.That(solver.Solve() is { Status: SolveStatus.Optimal, Method: Method.Adaptive, Rank: <= 5 });
        Assert.That(
            () => KnownProgram.Theta(9).CreateSolver(InteriorPoint with { MaxRank = 5 }), Throws.ArgumentException);
    }

    [Test]
    public void WhereTheAdaptiveMethodIsSlowTheOtherTakesOver()
    {
        // Fourth differences tie the edges of a long cycle together, which says the same but is ill-conditioned.
        const int N = 201;
        KnownProgram cycle = KnownProgram.Theta(N);
        LowRankPlusSparse Difference(int i) =>
            Sparse(N, ((double[])[1, -4, 6, -4, 1]).Select((weight, j) => (i + j, (i + j + 1) % N, weight)));
        KnownProgram known = cycle with
        {
            Constraints =
            [
                .. cycle.Constraints[..3], .. cycle.Constraints[^2..], .. Enumerable.Range(0, N - 4).Select(Difference),
            ],
        };
        using SdpSolver solver = known.CreateSolver();
        List<long> steps = [];

        SdpResult result =
            solver.Solve(new() { Tolerance = 1e-5 }, new Observer(report => steps.Add(report.Iteration)));

        Assert.That(
            result is { Status: SolveStatus.Optimal, Method: Method.InteriorPoint, GradientProducts: > 0 },
            $"{result}");
        Assert.That(result.Bound, Is.InRange(known.Optimum, known.Optimum * (1 + 3e-5)));
        Assert.That(steps, Is.EqualTo(Enumerable.Range(1, result.Iterations)));
    }

    [Test]
    public void ManySmallBlocksCostInProportion()
    {
        // Each block of order 2 has a unit diagonal, and one constraint ties them all.
        const int Blocks = 2000, N = 2 * Blocks;
        (int, int, double)[] corners = [.. Enumerable.Range(0, Blocks).Select(b => (2 * b, (2 * b) + 1, 0.5))];
        var program = new SemidefiniteProgram(
            Sparse(N, corners.Select((corner, b) => corner with { Item3 = 0.5 * (b + 1) })),
            [Sparse(N, corners), .. Enumerable.Range(0, N).Select(i => Sparse(N, (i, i, 1)))],
            [0, .. Ones(N)]);
        var problem = new Presolved(program, traceBound: null, isWhole: false);
        using var solver = new SdpSolver(program, options: InteriorPoint);

        SdpResult result = solver.Solve(new() { Tolerance = 1e-7 });

        // The dearer half of the corners is 1, and the other half −1.
        Assert.That(result is { Status: SolveStatus.Optimal, Rank: 2 });
        Assert.That(result.Objective, Is.EqualTo(Blocks * Blocks / 4.0).Within(1e-4).Percent);
        Assert.That(
            (solver.Solution.Entry(0, 1), solver.Solution.Entry(N - 2, N - 1)), Is.EqualTo((-1.0, 1.0)).Within(1e-3));
        Assert.That(new Envelope(problem.Sizes.Select(Enumerable.Range(1, N + 1))).Length, Is.LessThan(100 * N));
    }

    [Test]
    public void TheInteriorPointMethodStopsAtACancellationAndGoesOn([Values(1, 4)] int steps)
    {
        KnownProgram known = KnownProgram.Theta(15);
        using SdpSolver whole = known.CreateSolver(InteriorPoint), solver = known.CreateSolver(InteriorPoint);
        using var source = new CancellationTokenSource();
        var observer = new Observer(report =>
        {
            if (report.Iteration == steps)
            {
                source.Cancel();
            }
        });

        SdpResult cut = solver.Solve(progress: observer, cancellation: source.Token);

        known.AssertTrue(solver, cut);
        Assert.That((cut.Status, cut.Iterations), Is.EqualTo((SolveStatus.Cancelled, steps)));
        Assert.That(solver.Solve().Iterations, Is.EqualTo(whole.Solve().Iterations - steps));
    }

    [Test]
    public void TheInteriorPointMethodKeepsToATimeLimit([Values(1, 10, 30)] int looks)
    {
        KnownProgram known = KnownProgram.Theta(15);
        var clock = new CountingClock();
        using SdpSolver solver = known.CreateSolver(InteriorPoint with { Clock = clock });

        SdpResult result = solver.Solve(new() { TimeLimit = TimeSpan.FromTicks(looks) });

        known.AssertTrue(solver, result);
        Assert.That(result.Status, Is.EqualTo(SolveStatus.TimeLimit));
        Assert.That(result.Elapsed.Ticks, Is.InRange(looks, looks + 6));
    }

    /// <summary>Each look at it takes one tick.</summary>
    private sealed class CountingClock : TimeProvider
    {
        private long _ticks;

        public override long TimestampFrequency => TimeSpan.TicksPerSecond;

        public override long GetTimestamp() => _ticks++;
    }
}

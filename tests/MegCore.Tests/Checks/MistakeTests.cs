using System.Numerics;
using MegCore.Tests.References;
using MegCore.Tests.Solvers;
using static MegCore.Tests.Checks.Formulas;
using static MegCore.Tests.Semidefinite.ProgramMatrices;

namespace MegCore.Tests.Checks;

/// <summary>A mistake in a user's objective is an error that says what is wrong, and never a proof.</summary>
public class MistakeTests
{
    private const int Seeds = 4;

    private static readonly StoppingRule Rule = new() { MaxIterations = 100 };
    private static readonly TraceConstraint Unit = TraceConstraint.EqualTo(1);

    [Test]
    public void AWrongGradientIsRefusedByEveryMethod(
        [ValueSource(typeof(Formulas), nameof(Mistakes))] string mistake,
        [Values(Method.Adaptive, Method.Mirror, Method.LowRank, Method.Exact, Method.Stochastic)] Method method)
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            SolverOptions options = ((EigenPath)(seed % 2)).Options() with { Method = method, Rank = 3, Seed = seed };
            AssertRefused(new Written<double>(Mistaken(mistake, Target(seed))), Unit, options, "gradient");
        }
    }

    [Test]
    public void AWrongGradientIsRefusedUnderABound(
        [ValueSource(typeof(Formulas), nameof(Mistakes))] string mistake, [Values(1, 1e6)] double bound)
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            var objective = new Written<Complex>(Mistaken(mistake, Target(seed, isComplex: true)));
            AssertRefused(objective, TraceConstraint.AtMost(bound), new() { Seed = seed }, "gradient");
        }
    }

    [Test]
    public void ALargeConstantHidesNoWrongGradient(
        [ValueSource(typeof(Formulas), nameof(Mistakes))] string mistake, [Values(1e3, 1e7)] double constant)
    {
        Formula wrong = x => Mistaken(mistake, Target(1))(x) switch { var (f, gradient) => (constant + f, gradient) };
        using SdpSolver program = Constrain(new(wrong));

        AssertRefused(new Written<double>(wrong), Unit, new(), "gradient");
        AssertRefused(() => program.Solve(Rule), "gradient");
    }

    [Test]
    public void AWrongGradientIsRefusedInAProgram([ValueSource(typeof(Formulas), nameof(Mistakes))] string mistake)
    {
        using SdpSolver solver = Constrain(new(Mistaken(mistake, Target(1))));

        AssertRefused(() => solver.Solve(Rule), "gradient");
    }

    [Test]
    public void AWrongGradientIsRefusedBesideALinearTerm() => AssertRefused(
        new LinearObjective(Sparse(Order, (0, 0, 100)), new Written<double>(Mistaken("halved", Target(1)))),
        Unit, new(), "factor of 2");

    [TestCase("flipped", "sign may be flipped")]
    [TestCase("doubled", "factor of 2")]
    [TestCase("conjugated", "missing term")]
    public void TheMessageGuessesTheMistake(string mistake, string guess) =>
        AssertRefused(new Written<Complex>(Mistaken(mistake, Target(1, isComplex: true))), Unit, new(), guess);

    [Test]
    public void AFlippedGradientDoesNotMakeZeroOptimal()
    {
        Matrix positive = Target(1).Map(Math.Abs);

        AssertRefused(new Written<double>(Mistaken("flipped", positive)), TraceConstraint.AtMost(5), new(), "sign");
    }

    [Test]
    public void AWrongGradientIsRefusedAtAWarmStartThatItCallsOptimal([Values("halved", "flipped")] string mistake)
    {
        Matrix target = Target(1).Map(value => Math.Max(0, value) / 1.6);
        using var right = new Solver<double>(new Written<double>(Nearest(target)), Unit);
        using var wrong = new Solver<double>(new Written<double>(Mistaken(mistake, target)), Unit);
        right.Solve();
        wrong.WarmStart(right.Solution.Vectors, right.Solution.Weights);

        AssertRefused(() => wrong.Solve(), "gradient");
        AssertRefused(() => wrong.Certify(), "gradient");
        AssertRefused(() => wrong.Step(), "gradient");
    }

    [Test]
    public void AWrongOptionalMemberIsNamed()
    {
        Formula right = Nearest(Target(1));

        AssertRefused(new Written<double>(right) { Fused = 0.5 }, Unit, new(), "TryEvaluateAndApply");
        AssertRefused(new Written<double>(right) { Fused = 2 }, Unit, new(), "TryEvaluateAndApply");
        AssertRefused(new Written<double>(right) { Formed = _ => 0.5 }, Unit, new(), "TryFormGradient");
    }

    [Test]
    public void ALowerBoundAboveTheOptimumIsRefused(
        [Values(1e-3, 0.1, 100)] double excess,
        [Values(Method.Adaptive, Method.Mirror, Method.LowRank, Method.Exact)] Method method)
    {
        var objective = new Written<double>(Nearest(Target(1)));
        using var honest = new Solver<double>(objective, Unit);
        objective.LowerBound = honest.Solve().Objective + excess;

        AssertRefused(objective, Unit, new() { Method = method, Rank = 3 }, "below its lower bound");
    }

    [Test]
    public void ALowerBoundIsCheckedInAWarmSolveAndInAProgram()
    {
        var objective = new Written<double>(Nearest(Target(1))) { LowerBound = 0 };
        using var solver = new Solver<double>(objective, Unit);
        using SdpSolver program = Constrain(objective);
        solver.Solve();
        objective.LowerBound = 1;

        AssertRefused(() => solver.Solve(), "below its lower bound of 1.");
        AssertRefused(() => program.Solve(), "below its lower bound of 1.");
    }

    [Test]
    public void AConcaveObjectiveIsRefused(
        [Values(Method.Adaptive, Method.Mirror, Method.LowRank, Method.Exact)] Method method, [Range(1, 2)] int seed) =>
        AssertRefused(
            new Written<double>(Concave(seed)), Unit, new() { Method = method, Rank = 3, Seed = seed }, "not convex");

    [Test]
    public void AnObjectiveThatTurnsConcaveIsRefusedInAWarmSolve()
    {
        var objective = new Written<double>(Nearest(Target(1)));
        using var solver = new Solver<double>(objective, Unit);
        solver.Solve();
        objective.Formula = Concave(2);

        AssertRefused(() => solver.Solve(), "not convex");
    }

    [Test]
    public void TheSolverGoesOnOnceTheObjectiveIsMended()
    {
        var objective = new Written<double>(Mistaken("flipped", Target(1))) { LowerBound = 9 };
        using var solver = new Solver<double>(objective, Unit);
        AssertRefused(() => solver.Solve(), "gradient");
        (objective.Formula, objective.LowerBound) = (Nearest(Target(1)), 0);

        Assert.That(solver.Solve().Status, Is.EqualTo(SolveStatus.Optimal));
    }

    [Test]
    public void WithTheChecksOffTheObjectiveIsTrusted()
    {
        var objective = new Written<double>(Mistaken("halved", Target(1))) { LowerBound = 9 };
        using var solver = new Solver<double>(objective, Unit, new() { CheckObjective = false });
        using SdpSolver program = Constrain(objective, new() { CheckObjective = false });

        Assert.That(solver.Solve().Gap, Is.Zero);
        Assert.That(program.Solve(new() { MaxIterations = 3 }).Iterations, Is.EqualTo(3));
    }

    internal static SdpSolver Constrain(Written<double> objective, SolverOptions? options = null) =>
        SdpSolver.Minimizing(
            objective, new(Sparse(Order), [Sparse(Order, (0, 0, 1)), Sparse(Order, (1, 1, 1))], [0.2, 0.3]),
            options: options);

    private static Formula Concave(int seed) =>
        x => Nearest(Target(seed))(x) switch { var (value, gradient) => (-value, Times(-1, gradient)) };

    private static void AssertRefused<T>(
        IObjective<T> objective, TraceConstraint constraint, SolverOptions options, string cause)
        where T : unmanaged, INumberBase<T>
    {
        using var solver = new Solver<T>(objective, constraint, options);
        AssertRefused(() => solver.Solve(Rule), cause);
    }

    private static void AssertRefused(Action call, string cause) => Assert.That(
        call, Throws.TypeOf<ObjectiveException>().With.Message.Contains(cause).And.Message.Contains("CheckObjective"));
}

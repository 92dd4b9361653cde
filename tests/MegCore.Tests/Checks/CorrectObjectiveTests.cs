using System.Numerics;
using MegCore.Tests.Solvers;
using static MegCore.Tests.Checks.Formulas;

namespace MegCore.Tests.Checks;

/// <summary>The checks never refuse a correct objective, change none of its steps, and cost it little.</summary>
public class CorrectObjectiveTests
{
    private const int Seeds = 3;

    private static readonly StoppingRule Rule = new() { MaxIterations = 20 };
    private static readonly TraceConstraint Unit = TraceConstraint.EqualTo(1);

    [Test]
    public void AnAwkwardObjectiveIsAccepted(
        [ValueSource(typeof(Formulas), nameof(Awkward))] string name,
        [Values(Method.Adaptive, Method.Mirror, Method.LowRank, Method.Exact, Method.Stochastic)] Method method)
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            var path = (EigenPath)(seed / 2 % 2);
            SolverOptions options = path.Options() with { Method = method, Rank = 3, Seed = seed };
            TraceConstraint constraint = options.IsPaperMethod || seed % 2 == 0 ? Unit : TraceConstraint.AtMost(30);
            AssertAccepted(new Written<double>(Correct(name, seed, isComplex: false)), constraint, options);
            AssertAccepted(new Written<Complex>(Correct(name, seed, isComplex: true)), constraint, options);
        }
    }

    [Test]
    public void AnAwkwardObjectiveIsAcceptedInAProgram([ValueSource(typeof(Formulas), nameof(Awkward))] string name)
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            using SdpSolver solver = MistakeTests.Constrain(new(Correct(name, seed, false)), new() { Seed = seed });
            AssertNotRefused(() => solver.Solve(Rule));
        }
    }

    [Test]
    public void AnObjectiveMayChangeBetweenStepsUnannounced()
    {
        var objective = new Written<double>(Nearest(Target(0)));
        using var solver = new Solver<double>(objective, Unit);
        void Change(int step) => objective.Formula =
            x => Nearest(Target(step))(x) switch { var (value, gradient) => (value + (10 * step), gradient) };

        Assert.DoesNotThrow(() => solver.Solve(Rule, new Observer(report => Change((int)report.Iteration))));
        for (int step = 21; step < 70; step++)
        {
            Change(step);
            Assert.DoesNotThrow(() => solver.Step());
        }
    }

    [Test]
    public void AGradientMayBeFormedRoughlyWhereThatIsAllowed()
    {
        var objective = new Written<double>(Nearest(Target(1)))
        {
            Traits = new() { IsMemoryBound = true },
            Formed = tolerance => tolerance > 0 ? 0.7 : 1,
        };

        AssertAccepted(objective, Unit, EigenPath.Dense.LowRank(3));
    }

    [Test]
    public void TheStepsAreThoseOfAnUncheckedSolve(
        [Values("uneven", "cancelling", "log det")] string name,
        [Values(Method.Adaptive, Method.Mirror, Method.LowRank, Method.Exact, Method.Stochastic)] Method method)
    {
        List<object> Solve(bool isChecked)
        {
            var objective = new Written<double>(Correct(name, 1, false)) { Fused = 1, Formed = _ => 1 };
            var options = new SolverOptions { Method = method, Rank = 3, CheckObjective = isChecked };
            using var solver = new Solver<double>(objective, Unit, options);
            List<object> steps = [];
            steps.Add(solver.Solve(Rule, new Observer(step => steps.Add(step))) with { Elapsed = default });
            return [.. steps, solver.Step(), solver.Certify(), solver.Solution.Vectors.ToArray()];
        }

        Assert.That(Solve(isChecked: true), Is.EqualTo(Solve(isChecked: false)));
    }

    [Test]
    public void TheFirstSolvePaysAFewEvaluationsAndAWarmOneNone([Values] EigenPath path, [Values] bool isBound)
    {
        (int Evaluations, int Products, int Steps)[] Count(bool isChecked)
        {
            var objective = new Written<double>(Nearest(Target(0))) { LowerBound = 0 };
            using var solver = new Solver<double>(
                objective, isBound ? TraceConstraint.AtMost(1) : Unit,
                path.Options() with { CheckObjective = isChecked, MaxRank = 3 });
            return [.. Enumerable.Range(1, 3).Select(seed =>
            {
                (objective.Formula, int evaluations, int products) =
                    (Nearest(Target(seed)), objective.Evaluations, objective.Products);
                int steps = solver.Solve().Iterations;
                Assert.That(objective.HighestRank, Is.AtMost(3));
                return (objective.Evaluations - evaluations, objective.Products - products, steps);
            })];
        }

        var solves = Count(isChecked: true).Zip(Count(isChecked: false)).ToArray();

        // Two for each look at the gradient and one to return, and one to ask for a formed gradient.
        Assert.That(
            solves.Select(pair => pair.First.Evaluations - pair.Second.Evaluations),
            Is.EqualTo([path == EigenPath.Dense ? 7 : 6, 0, 0]));
        foreach (var (with, without) in solves[1..])
        {
            Assert.That(with.Products - without.Products, Is.InRange(1, 3 * (1 + int.Log2(with.Steps))));
        }
    }

    private static void AssertAccepted<T>(Written<T> objective, TraceConstraint constraint, SolverOptions options)
        where T : unmanaged, INumberBase<T>
    {
        objective.LowerBound = options.Seed % 3 == 2 ? double.NegativeInfinity : 0;
        using var solver = new Solver<T>(objective, constraint, options);
        AssertNotRefused(() => solver.Solve(Rule));
        AssertNotRefused(() => solver.Solve(Rule));
    }

    // The paper's methods may step outside a domain, which is another error.
    private static void AssertNotRefused(Action call)
    {
        try
        {
            call();
        }
        catch (ObjectiveException error)
        {
            Assert.That(error.Message, Does.Contain("infinite"));
        }
    }
}

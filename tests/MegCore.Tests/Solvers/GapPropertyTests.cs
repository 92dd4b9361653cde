using System.Numerics;
using CsCheck;
using MegCore.Tests.References;

namespace MegCore.Tests.Solvers;

/// <summary>Over random problems, options and exits, X is feasible and the gap is never below the dense one.</summary>
[Category("Slow")]
public class GapPropertyTests
{
    private static readonly Gen<Case> Cases =
        from order in Gen.Frequency((1, Gen.Int[1, 6]), (3, Gen.Int[7, 28]))
        from rank in Gen.Int[1, 5]
        from exponent in Gen.Frequency((1, Gen.Const(0)), (2, Gen.Int[-60, 60]))
        from seed in Gen.Int[0, 1_000_000]
        from path in Gen.Enum<EigenPath>()
        from method in Gen.Frequency((3, Gen.Const(Method.Adaptive)), (2, Gen.Enum<Method>()))
        from bound in AnyOf(0.0, 0, 1, 3, 1000)
        from maxRank in AnyOf<int?>(null, null, null, 1, 3, 40)
        from tolerance in AnyOf(1e-2, 1e-6, 1e-6, 1e-10, 1e-15)
        from steps in AnyOf(0, 1, 3, 10, 30, 300, 300)
        select new Case(order, rank, Math.Pow(10, exponent), seed, path, method, bound, maxRank, tolerance, steps);

    [Test]
    public void Sensing() => Check(c => Instances.Sensing(
        c.Order, c.Rank, c.Seed, c.Noise, c.Scale, pairs: 1 + (c.Seed % 2), oversampling: 1 + (c.Seed % 5)));

    [Test]
    public void Completion() =>
        Check(c => Instances.Completion(c.Order, 1 + (c.Seed % 15), c.Rank, c.Seed, c.Noise, c.Scale));

    [Test]
    public void Linear() => Check(c => Instances.Linear(c.Order, c.Rank - 1, c.Seed, c.Scale));

    [Test]
    public void LinearPlusCompletion() =>
        Check(c => Instances.Linear(c.Order + 3, c.Rank - 1, c.Seed, rest: Instances.Completion(c.Order, 3, c.Rank)));

    [Test]
    public void RealUserObjective() => Check(c => NearestToClusters<double>(c));

    [Test]
    public void ComplexUserObjective() => Check(c => NearestToClusters<Complex>(c));

    private static Gen<T> AnyOf<T>(params T[] values) => Gen.Int[0, values.Length - 1].Select(index => values[index]);

    /// <summary>Few distinct eigenvalues, some of them split by a hair.</summary>
    private static Instance<T> NearestToClusters<T>(Case c)
        where T : unmanaged, INumberBase<T>
    {
        var random = new Random(c.Seed);
        double split = Math.Pow(10, -random.Next(3, 18));
        double[] spectrum =
            [.. Enumerable.Range(0, c.Order).Select(
                _ => c.Scale * (random.Next(-2, 3) + (split * random.NextDouble())))];
        return Instances.Nearest<T>(
            Matrix.WithSpectrum(spectrum, random, isComplex: typeof(T) == typeof(Complex)), c.Scale * c.Rank);
    }

    private static void Check<T>(Func<Case, Instance<T>> create)
        where T : unmanaged, INumberBase<T>
    {
        int count = TestContext.Parameters.Get("cases", 200);
        for (uint index = 0; index < count; index++)
        {
            Case c = Cases.Generate(new PCG(index, seed: 20261221 + (7919ul * index)), null, out _);
            try
            {
                Check(c, create(c));
            }
            catch (Exception)
            {
                TestContext.Out.WriteLine(c);
                throw;
            }
        }
    }

    private static void Check<T>(Case c, Instance<T> instance)
        where T : unmanaged, INumberBase<T>
    {
        bool isAdaptive = c.Method == Method.Adaptive;
        instance = isAdaptive && c.Bound > 0 ? instance.Bounded(c.Bound) : instance;
        int? batchSize = instance.Objective is ObjectiveBase<T> && c.Seed % 4 > 0 ? 1 + (c.Seed % 40) : null;
        Answer? answer = batchSize is not null && c.Seed % 4 == 1 ? Answer.Uniform : null;
        SolverOptions options = c.Method switch
        {
            Method.Adaptive => c.Path.Options() with { MaxRank = c.MaxRank },
            Method.Exact => new() { Method = Method.Exact, BatchSize = batchSize, Answer = answer },
            Method.Stochastic when batchSize is not null =>
                c.Path.Stochastic(c.Rank, batchSize) with { Answer = answer },
            _ => c.Path.LowRank(c.Rank),
        };
        using Solver<T> solver = instance.CreateSolver(options with { Seed = c.Seed });

        SolveResult result = solver.Solve(
            new() { Tolerance = c.Tolerance, MaxIterations = isAdaptive ? c.Steps : Math.Min(c.Steps, 30) });

        instance.AssertHonest(solver.Solution, result, c.Tolerance);
        if (result.Status != SolveStatus.Optimal)
        {
            (_, double gap, double rounding) = instance.Judge(solver.Solution);
            double trace = Matrix.From(solver.Solution).Trace;
            double slack = trace > 0 ? instance.Constraint.Trace / trace : 1;
            rounding += 1e-14 * slack * Math.Abs(instance.Formula(new Matrix(instance.Objective.Order)).Value);
            Assert.That(result.Gap, Is.LessThanOrEqualTo((1.3 * gap) + (1000 * rounding)), "The gap is tight");
        }
    }

    private sealed record Case(
        int Order,
        int Rank,
        double Scale,
        int Seed,
        EigenPath Path,
        Method Method,
        double Bound,
        int? MaxRank,
        double Tolerance,
        int Steps)
    {
        public double Noise => Seed % 3 == 0 ? 0 : 0.4;
    }
}

using System.Numerics;
using MegCore.Problems;
using MegCore.Tests.Phase;
using MegCore.Tests.References;
using MegCore.Tests.Tomography;

namespace MegCore.Tests.Solvers;

/// <summary>A user's objective can tell the solver all that a built-in one can, and need tell it nothing.</summary>
public class PublicObjectiveTests
{
    private static readonly string[] BuiltIn =
    [
        "sensing", "bounded sensing", "squared entries", "Huber entries", "logistic entries", "likelihood tomography",
        "squared tomography", "linear", "linear plus entries", "phase rows", "phase masks", "Poisson masks",
    ];

    private static IEnumerable<TestCaseData> Cases =>
        from name in BuiltIn
        from method in new[] { Method.Adaptive, Method.Mirror, Method.LowRank }
        from path in Enum.GetValues<EigenPath>()
        where (name, method) is not ("bounded sensing", Method.LowRank)
        select new TestCaseData(name, method, path);

    [TestCaseSource(nameof(Cases))]
    public void ARestatedObjectiveTakesTheSameSteps(string name, Method method, EigenPath path)
    {
        SolverOptions options = method == Method.LowRank ? path.LowRank(3) : path.Options() with { Method = method };
        if (name.Contains("tomography") || name.Contains("masks") || name.Contains("rows"))
        {
            AssertSameSteps(() => ComplexProblem(name), options);
        }
        else
        {
            AssertSameSteps(() => RealProblem(name), options);
        }
    }

    [Test]
    public void TheRestatementForwardsEveryMember()
    {
        Type[] implementers =
        [
            .. typeof(Restated<double>).GetInterfaceMap(typeof(IObjective<double>)).TargetMethods
                .Select(method => method.DeclaringType!),
        ];

        Assert.That(implementers, Is.Not.Empty.And.All.EqualTo(typeof(Restated<double>)));
    }

    [Test]
    public void APlainObjectiveSeesOnlyFeasiblePoints(
        [Values(Method.Adaptive, Method.Mirror)] Method method, [Values] EigenPath path, [Values] bool isBound)
    {
        SolverOptions options = path.Options() with { Method = method };
        Instance<double> entries = Instances.Completion(9, 11, 2), exact = Instances.Sensing(8, 2, noise: 0);
        Instance<Complex> likelihood = Instances.Likelihood(4, 2);

        // The first presses on its bound, and the second ends well inside it.
        AssertSeesFeasiblePoints(isBound ? entries.Bounded() : entries, options);
        AssertSeesFeasiblePoints(isBound ? exact.Bounded(3) : exact, options);
        AssertSeesFeasiblePoints(isBound ? likelihood.Bounded() : likelihood, options);
    }

    [Test]
    public void APlainObjectiveSeesOnlyFeasiblePointsWithATail([Values] EigenPath path) =>
        AssertSeesFeasiblePoints(Instances.Completion(9, 11, 2), path.LowRank(3));

    internal static (IObjective<double>, TraceConstraint) RealProblem(string name) => name switch
    {
        "sensing" => Parts(Instances.Sensing(20, 2, oversampling: 8)),
        "bounded sensing" => Parts(Instances.Sensing(12, 2, noise: 0, pairs: 2).Bounded(2)),
        "squared entries" => Entries(CompletionLoss.Squared),
        "Huber entries" => Entries(CompletionLoss.Huber),
        "logistic entries" => Entries(CompletionLoss.Logistic),
        "linear" => Parts(Instances.Linear(30, 2)),
        "linear plus entries" => Parts(Instances.Linear(30, 2, rest: Instances.Completion(14, 16, 2))),
        _ => throw new ArgumentOutOfRangeException(nameof(name)),
    };

    internal static (IObjective<Complex>, TraceConstraint) ComplexProblem(string name) => name switch
    {
        "likelihood tomography" => State(TomographyLoss.Likelihood),
        "squared tomography" => State(TomographyLoss.Squared),
        "phase rows" => Signal("12", PhaseLoss.Squared),
        "phase masks" => Signal("4x5", PhaseLoss.Squared),
        "Poisson masks" => Signal("4x5", PhaseLoss.Poisson),
        _ => throw new ArgumentOutOfRangeException(nameof(name)),
    };

    private static (IObjective<double>, TraceConstraint) Parts(Instance<double> instance) =>
        (instance.Objective, instance.Constraint);

    private static (IObjective<double>, TraceConstraint) Entries(CompletionLoss loss)
    {
        var planted = new Planted(18, 22, rank: 2, missing: 0.4, outliers: 0.05);
        double[] y = [.. planted.Values.Select(v => loss == CompletionLoss.Logistic ? Math.CopySign(1, v) : v)];
        return (new CompletionObjective(18, 22, planted.Rows, planted.Columns, y, loss), TraceConstraint.EqualTo(60));
    }

    private static (IObjective<Complex>, TraceConstraint) State(TomographyLoss loss)
    {
        (var random, string[] settings) = (new Random(1), Laboratory.AllSettings(4));
        double[] counts = Laboratory.Sample(settings, Laboratory.State(random.ComplexGaussian(16), 0.05), 200, random);
        return (new TomographyObjective(settings, counts, loss), TomographyObjective.UnitTrace);
    }

    private static (IObjective<Complex>, TraceConstraint) Signal(string shape, PhaseLoss loss)
    {
        (var random, var optics) = (new Random(1), Optics.Of(shape, oversampling: 8));
        Complex[] x = Optics.RandomVector(random, optics.Order);
        double[] y = [.. optics.Intensities(x).Select(value => value * (0.9 + (0.2 * random.NextDouble())))];
        PhaseRetrievalProblem<Complex> problem = optics.Problem(y, loss, Math.Pow(Optics.Norm(x), 2));
        return (problem.Objective, problem.Constraint);
    }

    private static void AssertSameSteps<T>(Func<(IObjective<T>, TraceConstraint)> create, SolverOptions options)
        where T : unmanaged, INumberBase<T>
    {
        (List<StepReport>, SolveResult, T[], double[]) Solve(bool isRestated)
        {
            (IObjective<T> objective, TraceConstraint constraint) = create();
            using var solver = new Solver<T>(isRestated ? new Restated<T>(objective) : objective, constraint, options);
            List<StepReport> steps = [];
            SolveResult result = solver.Solve(new() { MaxIterations = 80 }, new Observer(steps.Add));
            FactoredMatrix<T> x = solver.Solution;
            return (steps, result with { Elapsed = default }, x.Vectors.ToArray(), [x.Tail, .. x.Weights]);
        }

        (List<StepReport> steps, SolveResult result, T[] vectors, double[] weights) = Solve(isRestated: false);
        (List<StepReport> ownSteps, SolveResult own, T[] ownVectors, double[] ownWeights) = Solve(isRestated: true);

        Assert.That(steps, Is.Not.Empty);
        Assert.That(ownSteps, Is.EqualTo(steps));
        Assert.That(own, Is.EqualTo(result));
        Assert.That(ownVectors, Is.EqualTo(vectors));
        Assert.That(ownWeights, Is.EqualTo(weights));
    }

    private static void AssertSeesFeasiblePoints<T>(Instance<T> instance, SolverOptions options)
        where T : unmanaged, INumberBase<T>
    {
        var plain = new Plain<T>(instance);
        using var solver = new Solver<T>(plain, instance.Constraint, options);
        solver.Solve(new() { Tolerance = 1e-10, MaxIterations = 150 });

        Assert.That(plain.Points, Has.Count.GreaterThan(5));
        Assert.That(plain.Points.Min(point => point.LeastWeight), Is.GreaterThanOrEqualTo(0));
        Assert.That(
            plain.Points.Select(point => point.Trace / instance.Constraint.Trace),
            Is.All.InRange(instance.Constraint.IsBound ? 0 : 1 - 1e-12, 1 + 1e-12));
        Assert.That(plain.Points.Max(point => point.Defect), Is.LessThan(1e-10), "V is orthonormal");
    }

    /// <summary>Hides a built-in objective's type, which leaves the solver its public members alone.</summary>
    private sealed class Restated<T>(IObjective<T> inner) : IObjective<T>
        where T : unmanaged, INumberBase<T>
    {
        public int Order => inner.Order;

        public double LowerBound => inner.LowerBound;

        public double? Scale => inner.Scale;

        public double? GradientTrace => inner.GradientTrace;

        public double? RoundingScale => inner.RoundingScale;

        // Member by member, so that nothing internal can ride along.
        public ObjectiveTraits Traits
        {
            get
            {
                var traits = new ObjectiveTraits();
                foreach (var property in typeof(ObjectiveTraits).GetProperties().Where(property => property.CanWrite))
                {
                    property.SetValue(traits, property.GetValue(inner.Traits));
                }

                return traits;
            }
        }

        public double Evaluate(FactoredMatrix<T> x) => inner.Evaluate(x);

        public void ApplyGradient(ReadOnlyBlock<T> block, Block<T> product) => inner.ApplyGradient(block, product);

        public double? TryEvaluateAndApply(ReadOnlyBlock<T> block, ReadOnlySpan<double> weights, Block<T> product) =>
            inner.TryEvaluateAndApply(block, weights, product);

        public bool TryFormGradient(Block<T> gradient, double tolerance) => inner.TryFormGradient(gradient, tolerance);

        public IPreconditioner<T>? CreatePreconditioner(int reservedRank) => inner.CreatePreconditioner(reservedRank);
    }

    /// <summary>Has no optional member. It notes each point but X = 0, where a scale is looked for.</summary>
    private sealed class Plain<T>(Instance<T> instance) : IObjective<T>
        where T : unmanaged, INumberBase<T>
    {
        public List<(double Trace, double LeastWeight, double Defect)> Points { get; } = [];

        public int Order => instance.Objective.Order;

        public double Evaluate(FactoredMatrix<T> x)
        {
            if (x.Rank > 0)
            {
                (Complex[] v, int r) = (Array.ConvertAll(x.Vectors.ToArray(), Complex.CreateChecked), x.Rank);
                Matrix defect = Matrix.From(r, (i, j) => v.Chunk(r).Aggregate(
                    new Complex(i == j ? -1 : 0, 0), (sum, row) => sum + (Complex.Conjugate(row[i]) * row[j])));
                Points.Add((x.Trace, Math.Min(x.Tail, x.Weights.ToArray().Min()), Math.Sqrt(defect.Dot(defect))));
            }

            return instance.Objective.Evaluate(x);
        }

        public void ApplyGradient(ReadOnlyBlock<T> block, Block<T> product) =>
            instance.Objective.ApplyGradient(block, product);
    }
}

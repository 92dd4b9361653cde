using System.Numerics;
using MegCore.Problems;
using MegCore.Tests.References;
using MegCore.Tests.Solvers;

namespace MegCore.Tests.Phase;

public class PhaseRetrievalTests
{
    [Test]
    public void ExactDataGivesTheSignal(
        [Values("1x1", "1x37", "6x7", "30")] string shape,
        [Values] PhaseLoss loss,
        [Values(1e-40, 1, 1e40)] double unit)
    {
        var optics = Optics.Of(shape, oversampling: 8);
        Complex[] truth = [.. Optics.RandomVector(new Random(1), optics.Order).Select(value => unit * value)];

        (Complex[] signal, SolveResult result) = optics.Problem(optics.Intensities(truth), loss).Solve();

        Assert.That((result.Status, result.Rank), Is.EqualTo((SolveStatus.Optimal, 1)));
        Assert.That(Optics.Error(signal, truth), Is.LessThan(1e-5));
    }

    [Test]
    public void UnevenLightGivesTheSignal(
        [Values("6x7", "20")] string shape, [Values] PhaseLoss loss, [Values] bool isTraceKnown)
    {
        var even = Optics.Of(shape, oversampling: 10);
        int n = even.Order;
        Complex[] Dim(Complex[] rows) => [.. rows.Select((value, i) => value * Math.Pow(0.01, i % n / (n - 1.0)))];
        Optics optics = even.Masks is null
            ? new(Array.ConvertAll(even.Rows, Dim))
            : Optics.Diffraction(even.Height, n / even.Height, Dim(even.Masks));
        Complex[] truth = Optics.RandomVector(new Random(1), n);
        double? trace = isTraceKnown ? Math.Pow(Optics.Norm(truth), 2) : null;

        (Complex[] signal, SolveResult result) =
            optics.Problem(optics.Intensities(truth), loss, trace).Solve(new() { MaxIterations = 300 });

        Assert.That((result.Status, result.Rank), Is.EqualTo((SolveStatus.Optimal, 1)));
        Assert.That(Optics.Error(signal, truth), Is.LessThan(1e-3));
    }

    [Test]
    public void RealVectorsGiveARealSignal()
    {
        var random = new Random(1);
        double[] a = random.Gaussian(200 * 25), truth = [.. random.Gaussian(25).Select(value => value + 1)];
        double[] y = [.. a.Chunk(25).Select(row => Math.Pow(row.Zip(truth, (u, v) => u * v).Sum(), 2))];

        Assert.That(PhaseRetrievalProblem.FromVectors<double>(25, a, y).Solve().Signal, Is.EqualTo(truth).Within(1e-4));
    }

    [Test]
    public void MasksOfZerosAndOnesGiveAPositiveImageWhereTheyLightIt()
    {
        var random = new Random(1);
        Complex[] masks = [.. Enumerable.Range(0, 14 * 144).Select(i => i % 144 == 5 ? 0 : random.Next(2))];
        Complex[] truth = [.. Enumerable.Range(0, 144).Select(_ => 1 + random.NextDouble())];
        var optics = Optics.Diffraction(12, 12, masks);
        PhaseRetrievalProblem<Complex> problem = optics.Problem(optics.Intensities(truth));

        (Complex[] signal, SolveResult result) = problem.Solve(new() { MaxIterations = 300 });

        truth[5] = 0;
        Assert.That(problem.Unlit, Is.EqualTo([5]));
        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(Optics.Norm(signal.Zip(truth, Complex.Subtract)), Is.LessThan(1e-5 * Optics.Norm(truth)));
    }

    [Test]
    public void NoisyDataEndsWithATrueGapOverAllTraces(
        [Values("3x4", "10")] string shape, [Values] PhaseLoss loss, [Values] EigenPath path)
    {
        var optics = Optics.Of(shape, oversampling: 8);
        Instance<Complex> instance = optics.Instance(NoisyCounts(optics), loss);
        using Solver<Complex> solver = instance.CreateSolver(path.Options());

        SolveResult result = solver.Solve();

        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        instance.AssertHonest(solver.Solution, result);
        Assert.That(solver.Solution.Weights.ToArray().Sum(), Is.LessThan(0.9 * instance.Constraint.Trace));
    }

    // f levels off long before the gap is below it, and the faint components that fit the noise look spare.
    [Test]
    public void FaintNoiseIsNotTakenForAStall([Values(1e-3, 3e-2)] double noise, [Range(1, 3)] int seed)
    {
        var random = new Random(seed);
        var optics = Optics.Of("4x4", oversampling: 8);
        double[] exact = optics.Intensities(Optics.RandomVector(random, optics.Order));

        SolveResult result = optics.Problem([.. exact.Select(y => y + (noise * random.NextDouble()))]).Solve().Result;

        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(result.Rank, Is.GreaterThan(1));
    }

    [Test]
    public void LimitsAndCancellationStillGiveASignal()
    {
        var optics = Optics.Of("3x4", oversampling: 8);
        PhaseRetrievalProblem<Complex> problem = optics.Problem(NoisyCounts(optics));

        RecoveredSignal<Complex>[] answers =
        [
            problem.FitRankOne(),
            problem.Solve(new() { MaxIterations = 2 }),
            problem.Solve(new() { TimeLimit = TimeSpan.Zero }),
            problem.Solve(cancellation: new CancellationToken(canceled: true)),
        ];

        Assert.That(answers.Select(answer => answer.Result.Status), Is.EqualTo(
            [SolveStatus.RankLimit, SolveStatus.IterationLimit, SolveStatus.TimeLimit, SolveStatus.Cancelled]));
        Assert.That(answers.Select(answer => Optics.Norm(answer.Signal)), Is.All.InRange(1, 100));
    }

    [Test]
    public void StepsAllocateNothing(
        [Values("4x8", "5x3", "20")] string shape, [Values] PhaseLoss loss, [Values] Garbage.Heap heap)
    {
        var optics = Optics.Of(shape);
        Instance<Complex> instance = optics.Instance(NoisyCounts(optics), loss, trace: 30);
        foreach (SolverOptions options in new[] { new(), EigenPath.Iterative.Options(), EigenPath.Dense.Stochastic(2) })
        {
            // The runtime allocates once as it compiles a method or rebinds a call. Garbage would come in every run.
            Assert.That(Enumerable.Range(0, 3).Select(_ => CountGarbage(options)), Has.Some.Zero, $"{options}");
        }

        long CountGarbage(SolverOptions options)
        {
            using Solver<Complex> solver = instance.CreateSolver(options);
            long before = Garbage.Allocated(heap);
            solver.Solve(new() { MaxIterations = 10 });
            return Garbage.Allocated(heap) - before;
        }
    }

    [Test]
    public void BadDataIsRefusedWithItsCause()
    {
        static object Masks(Complex[] masks, double[] y, PhaseLoss loss = default) =>
            PhaseRetrievalProblem.FromDiffraction(1, 2, masks, y, loss);
        static object Vectors(Complex[] a, double[] y) => PhaseRetrievalProblem.FromVectors<Complex>(2, a, y);
        Complex i = Complex.ImaginaryOne;
        (Func<object> Create, string Cause)[] cases =
        [
            (() => Masks([1, 1, 1], [1, 1, 1]), "3 numbers do not make 1×2 masks"),
            (() => Masks([1, 1], [1]), "1 elements where 2"),
            (() => Masks([1, new(0, double.NaN)], [1, 1]), "'masks' is not finite"),
            (() => Masks([1, 1], [1, double.PositiveInfinity]), "Element 1.*'intensities'"),
            (() => Masks([0, 0], [1, 1]), "nothing is measured"),
            (() => Masks([1e200, 1], [1, 1]), "Rescale"),
            (() => Masks([1, 1], [1e200, 1]), "Rescale"),
            (() => Masks([1, 1], [0, -1]), "No intensity is positive"),
            (() => Masks([1, 1], [2, -1], PhaseLoss.Poisson), "Element 1 is -1.*not negative"),
            (() => Masks([1, 1, 0, 0], [1, 1, 0, 3], PhaseLoss.Poisson), "Element 3 counts 3"),
            (() => Vectors([1, 1, 1], [1, 1]), "2 vectors of length 2"),
            (() => Vectors([1, i], [1]), "Give the trace"),
            (() => Vectors([1, i, i, -1, 2, 2 * i], [1, 1, 4]), "Give the trace"),
        ];

        foreach ((Func<object> create, string cause) in cases)
        {
            Assert.That(create, Throws.InstanceOf<ArgumentException>().With.Message.Match(cause));
        }
    }

    private static double[] NoisyCounts(Optics optics)
    {
        var random = new Random(4);
        double[] exact = optics.Intensities(Optics.RandomVector(random, optics.Order));
        return [.. exact.Select(value => Math.Round(value * (0.7 + (0.6 * random.NextDouble()))))];
    }
}

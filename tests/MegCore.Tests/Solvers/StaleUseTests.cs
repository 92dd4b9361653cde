using System.Diagnostics;
using MegCore.Blas;
using MegCore.Eigen;
using MegCore.Memory;
using MegCore.State;
using MegCore.Tests.References;

namespace MegCore.Tests.Solvers;

/// <summary>A result either stays right or refuses to be read.</summary>
public sealed class StaleUseTests
{
    private const int Order = 20;

    private Arena _arena;
    private Workspace<double> _work;
    private Iterate<double> _x, _other;
    private RayleighRitz<double> _ritz;

    public enum Change
    {
        Basis,
        Weights,
        Shape,
        Copy,
    }

    [SetUp]
    public void EvaluateAndProject()
    {
        OpenBlas.EnsureLoaded();
        Instance<double> instance = Instances.Completion(9, Order - 9, 2);
        _arena = new();
        _work = new(Order, isDense: true, _arena, Workers.CallingThread, seed: 1);
        var oracle = new Oracle<double>(ObjectiveBase<double>.From(instance.Objective), estimator: null, _work);
        (_x, _other, _ritz) = (new(oracle), new(oracle), new(oracle, instance.Constraint));
        var start = new StartingPoint<double>(_work, instance.Constraint);
        start.SetRandom(_x, rank: 2, capacity: 2);
        start.SetRandom(_other, rank: 2, capacity: 2);
        _x.Evaluation.Update();
        _ritz.MoveTo(_x);
        _ritz.Build();
    }

    [TearDown]
    public void Free() => _arena.Dispose();

    [Test]
    public void AnEvaluationEndsWhenItsIterateChanges([Values] Change change)
    {
        Evaluation<double> evaluation = _x.Evaluation;
        Action[] uses = [() => _ = evaluation.Value, () => _ = evaluation.Images, () => _ = evaluation.Gradient];
        AssertStale(false, uses);
        Make(change);
        AssertStale(true, uses);
        evaluation.Update();
        AssertStale(false, uses);
    }

    [Test]
    public void AnIterateThatWasNeverEvaluatedHasNoValue() =>
        AssertStale(true, () => _ = _other.Evaluation.Value, () => _ = _other.Evaluation.Images);

    [Test]
    public void AnotherPointTakesTheGradientButLeavesWhatWasFound()
    {
        (double value, double[] images) = (_x.Evaluation.Value, _x.Evaluation.Images.ToArray());
        _other.Evaluation.Update();

        AssertStale(true, () => _ = _x.Evaluation.Gradient, _ritz.Build);
        Assert.That(_x.Evaluation.Value, Is.EqualTo(value));
        Assert.That(_x.Evaluation.Images.ToArray(), Is.EqualTo(images));
    }

    [Test]
    public void ImagesCannotBeFoundFromAnotherPointsGradient()
    {
        _x.Evaluation.Update(wantsImages: false);
        _other.Evaluation.Update();

        AssertStale(true, () => _ = _x.Evaluation.Images);
    }

    [Test]
    public void AProjectionEndsWhenItsIterateChanges([Values] Change change)
    {
        AssertStale(false, UsesOfProjection());
        Make(change);
        AssertStale(true, [.. UsesOfProjection(), () => _ = _ritz.Value, _ritz.Build]);

        // A fresh value does not renew the projection.
        _x.Evaluation.Update();
        AssertStale(true, UsesOfProjection());
        _ritz.Build();
        AssertStale(false, UsesOfProjection());
    }

    [Test]
    public void AProjectionDoesNotCarryOverToAnotherIterateOfTheSameVersion()
    {
        _other.Evaluation.Update();
        _ritz.MoveTo(_other);

        Assert.That(_other.Version, Is.EqualTo(_x.Version));
        AssertStale(true, UsesOfProjection());
    }

    // A few pairs and all of them take different routes through LAPACK.
    [Test]
    public void EigenpairsOutliveLaterCalls([Values(2, Order)] int count)
    {
        var random = new Random(1);
        double[] spectrum = [.. Enumerable.Range(1, Order).Select(k => (double)k)];
        double[] WithSpectrum(double[] eigenvalues)
        {
            Matrix matrix = Matrix.WithSpectrum(eigenvalues, random);
            return [.. Enumerable.Range(0, Order * Order).Select(k => matrix[k / Order, k % Order].Real)];
        }

        double[][] Solve(double[] elements)
        {
            double[][] found = [.. new[] { 1, 1, 1, Order, Order }.Select(length => new double[length * count])];
            var matrix = new ReadOnlyBlock<double>(elements, Order, Order);
            _work.DenseEigensolver.FindValues(matrix, found[0]);
            _work.DenseEigensolver.FindPairs(matrix, found[1], new(found[3], count, Order));
            _work.DenseEigensolver.FindPairsAsColumns(matrix, found[2], new(found[4], Order, count));
            return found;
        }

        double[] a = WithSpectrum(spectrum);
        double[][] first = Solve(a);
        Solve(WithSpectrum(random.Gaussian(Order)));

        Assert.That(first[..3], Is.All.EqualTo(spectrum[..count]).Within(1e-12));
        for (int k = 0; k < count; k++)
        {
            double[][] both = [first[3].Chunk(Order).ElementAt(k), [.. first[4].Chunk(count).Select(row => row[k])]];
            foreach (double[] v in both)
            {
                double[] image = [.. a.Chunk(Order).Select(row => row.Zip(v, (p, q) => p * q).Sum())];
                Assert.That(v.Sum(element => element * element), Is.EqualTo(1).Within(1e-12));
                Assert.That(image, Is.EqualTo(v.Select(element => spectrum[k] * element)).Within(1e-11));
            }
        }
    }

    private static void AssertStale(bool isStale, params Action[] uses)
    {
        static bool Fails(Action use)
        {
            try
            {
                use();
                return false;
            }
            catch (UnreachableException)
            {
                return true;
            }
        }

        Assert.That(uses.Select(Fails).ToArray(), Is.All.EqualTo(isStale));
    }

    private Action[] UsesOfProjection() =>
    [
        () => _ = _ritz.Space, () => _ = _ritz.Lowest, () => _ = _ritz.Spread, () => _ = _ritz.Norm,
        () => _ = _ritz.Noise, () => _ = _ritz.FrankWolfeGap, () => _ = _ritz.GapEstimate, () => _ = _ritz.Multiplier,
        () => _ritz.InnerProduct(0), () => _ritz.StationarityResidual(isWeighted: true),
        () => _ritz.DualInfeasibility(),
    ];

    private void Make(Change change)
    {
        Action make = change switch
        {
            Change.Basis => () => _x.EditBasis(),
            Change.Weights => () => _x.EditWeights(),
            Change.Shape => () => _x.Reshape(1, _x.Width),
            _ => () => _x.CopyFrom(_other),
        };
        make();
    }
}

using MegCore.Tests.References;

namespace MegCore.Tests.Objectives;

public class ObjectiveTests
{
    private static readonly Dictionary<string, Func<Instance<double>>> BuiltIn = new()
    {
        ["completion"] = () => Instances.Completion(30, 50, 2),
        ["sensing"] = () => Instances.Sensing(80, 1),
        ["sensing in pairs"] = () => Instances.Sensing(70, 1, pairs: 3, oversampling: 3),
        ["sensing in chunks"] = () => Instances.Sensing(260, 1, oversampling: 1),
        ["sparse linear"] = () => Instances.Linear(80, 0),
        ["linear plus completion"] = () => Instances.Linear(80, 3, rest: Instances.Completion(30, 50, 2)),
    };

    private static IEnumerable<string> Names => BuiltIn.Keys;

    [Test]
    public void ValueAndGradientMatchTheFormula([ValueSource(nameof(Names))] string name, [Values(0, 1, 67)] int rank)
    {
        Instance<double> instance = BuiltIn[name]();
        var random = new Random(rank);
        int n = instance.Objective.Order, stride = rank + 3;
        var block = new ReadOnlyBlock<double>(random.Gaussian(n * stride), n, rank, stride);
        var x = new FactoredMatrix<double>(block, random.Gaussian(rank), tail: 0.25);
        (double value, Matrix gradient) = instance.Formula(Matrix.From(x));
        double[] expected = new double[n * stride];
        Array.Fill(expected, double.NaN);
        double[] actual = [.. expected];
        gradient.Multiply(block, new(expected, n, rank, stride));

        Assert.That(instance.Objective.Evaluate(x), Is.EqualTo(value).Within(1e-10).Percent);
        instance.Objective.ApplyGradient(block, new(actual, n, rank, stride));

        double rounding = 1e-12 * Math.Sqrt(gradient.Dot(gradient));
        Assert.That(actual, Is.EqualTo(expected).Within(rounding));
        Assert.That(instance.Objective.GradientTrace, Is.EqualTo(gradient.Trace).Within(rounding));
    }

    [Test]
    public void BadDataIsRefusedWithItsCause()
    {
        (Func<object> Create, string Cause)[] cases =
        [
            (() => new CompletionObjective(2, 2, [0, 2], [0, 0], [1, 1]), "Element 1 is 2.*'rows'"),
            (() => new CompletionObjective(2, 2, [0], [-1], [1]), "Element 0 is -1.*'columns'"),
            (() => new CompletionObjective(2, 2, [0], [0, 1], [1]), "2 elements where 1"),
            (() => new CompletionObjective(2, 2, [0], [0], [double.NaN]), "NaN"),
            (() => new CompletionObjective(2, 2, [0], [0], [1e-200]), "Rescale"),
            (() => new CompletionObjective(2, 2, [0], [0], [1e200]), "Rescale"),
            (() => new CompletionObjective(int.MaxValue, 2, [0], [0], [1]), "columnCount"),
            (() => new SensingObjective(2, new double[3], new double[3], [1]), "length 2"),
            (() => new SensingObjective(2, new double[2], new double[4], [1]), "'b'"),
            (() => new SensingObjective(2, new double[2], new[] { 0, double.NegativeInfinity }, [1]), "Element 1.*'b'"),
            (() => new LowRankPlusSparse(2, [0], [2], [1]), "'columns'"),
            (() => new LowRankPlusSparse(2, [], [], [], new(new double[3], 3, 1), [1]), "'factor'"),
            (() => new LinearObjective(new(2, [], [], []), Instances.Linear(3, 0).Objective), "'rest'"),
        ];

        foreach ((Func<object> create, string cause) in cases)
        {
            Assert.That(create, Throws.InstanceOf<ArgumentException>().With.Message.Match(cause));
        }
    }
}

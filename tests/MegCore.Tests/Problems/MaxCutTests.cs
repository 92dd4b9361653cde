using MegCore.Problems;

namespace MegCore.Tests.Problems;

public class MaxCutTests
{
    [Test]
    public void SmallGraphsGetTheCutThatEnumerationFinds([Range(1, 12)] int nodes)
    {
        var graph = new RandomGraph(nodes, edges: 3 * nodes);

        Cut cut = graph.Problem.Round(graph.AnyX, seed: nodes);

        double best = Enumerable.Range(0, 1 << nodes).Max(bits => graph.WeightOf(node => ((bits >> node) & 1) == 1));
        Assert.That(cut.Weight, Is.EqualTo(graph.WeightOf(node => cut.Side[node])).Within(1e-12));
        Assert.That(cut.Weight, Is.EqualTo(best).Within(1e-12));
        Assert.That((cut.Side[0], graph.Problem.Program.FixedTrace), Is.EqualTo((false, nodes)));
    }

    [Test]
    public void AnXOfRankOneIsItsOwnCut()
    {
        // Single moves cannot undo a wrong stretch of a long cycle, so only the hyperplane finds this.
        const int Nodes = 10_000;
        int[] sources = [.. Enumerable.Range(0, Nodes)], targets = [.. sources.Select(node => (node + 1) % Nodes)];
        double[] signs = [.. sources.Select(node => new Random(node).Next(2) == 0 ? 0.01 : -0.01)];
        double[] weights = [.. sources.Select(node => signs[node] == signs[targets[node]] ? -1.0 : 1)];

        Cut cut = new MaxCutProblem(Nodes, sources, targets, weights).Round(new(new(signs, Nodes, 1), [Nodes]));

        Assert.That(cut.Side, Is.EqualTo(signs.Select(sign => sign != signs[0])));
    }

    [Test]
    public void TheSeedDecidesTheCut()
    {
        var graph = new RandomGraph(nodes: 500, edges: 2000);
        bool[] Side(long seed) => graph.Problem.Round(graph.AnyX, seed).Side;
        bool[] first = Side(1);

        Assert.That(first, Is.EqualTo(Side(1)).And.Not.EqualTo(Side(2)));
    }

    [Test]
    public void ASearchThatIsEndedEarlyStillGivesALocalOptimum()
    {
        var graph = new RandomGraph(nodes: 200, edges: 800);

        Cut late = graph.Problem.Round(graph.AnyX, timeLimit: TimeSpan.Zero);
        Cut cancelled = graph.Problem.Round(graph.AnyX, cancellation: new(canceled: true));

        double bestMove =
            Enumerable.Range(0, 200).Max(moved => graph.WeightOf(node => late.Side[node] ^ (node == moved)));
        Assert.That(cancelled.Side, Is.EqualTo(late.Side));
        Assert.That(bestMove, Is.LessThanOrEqualTo(late.Weight + 1e-9));
        Assert.That(graph.Problem.Round(graph.AnyX).Weight, Is.GreaterThan(late.Weight));
    }

    [Test]
    public void BadArgumentsAreRefused()
    {
        Assert.Catch<ArgumentException>(() => _ = new MaxCutProblem(0, [], []));
        Assert.Catch<ArgumentException>(() => _ = new MaxCutProblem(int.MaxValue, [], []));
        Assert.Catch<ArgumentException>(() => _ = new MaxCutProblem(2, [0], [2]));
        Assert.Catch<ArgumentException>(() => _ = new MaxCutProblem(2, [0], [1, 1]));
        Assert.Catch<ArgumentException>(() => _ = new MaxCutProblem(2, [0], [1], [1, 1]));
        Assert.Catch<ArgumentException>(() => _ = new MaxCutProblem(2, [0], [1], [double.NaN]));
        Assert.Catch<ArgumentException>(() => new MaxCutProblem(2, [0], [1]).Round(new(new([1], 1, 1), [1])));
    }

    /// <summary>It has weights of both signs, self-loops, repeats and isolated nodes.</summary>
    private sealed class RandomGraph
    {
        private readonly int[] _sources, _targets;
        private readonly double[] _weights, _vector;

        public RandomGraph(int nodes, int edges)
        {
            var random = new Random(nodes);
            int[] connected = [.. Enumerable.Range(0, Math.Max(1, nodes - 1))];
            (_sources, _targets) = (random.GetItems(connected, edges), random.GetItems(connected, edges));
            _weights = [.. _sources.Select(_ => random.NextDouble() - 0.3)];
            _vector = [.. Enumerable.Repeat(1 / Math.Sqrt(nodes), nodes)];
            Problem = new(nodes, _sources, _targets, _weights);
        }

        public MaxCutProblem Problem { get; }

        public FactoredMatrix<double> AnyX => new(new(_vector, _vector.Length, 1), new double[] { _vector.Length });

        public double WeightOf(Func<int, bool> side) =>
            _weights.Where((_, edge) => side(_sources[edge]) != side(_targets[edge])).Sum();
    }
}

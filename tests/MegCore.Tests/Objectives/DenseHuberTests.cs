using MegCore.Memory;
using MegCore.Objectives;
using MegCore.Objectives.Maps;
using MegCore.Tests.References;
using MegCore.Tests.Solvers;

namespace MegCore.Tests.Objectives;

// The last two shapes have two strips. The ranks recompute the derivatives, keep them, and take several passes.
[TestFixture(1, 1)]
[TestFixture(1, 9)]
[TestFixture(43, 7)]
[TestFixture(16, 32)]
[TestFixture(270, 259)]
[TestFixture(257, 261)]
public class DenseHuberTests(int height, int width)
{
    private const double Threshold = 0.7, Rounding = 1e-9;

    private readonly double[] _cells = new Planted(height, width, 2, missing: height > 1 ? 0.2 : 0).Cells;

    private int Order => height + width;

    [Test]
    public void EveryPassMatchesTheFormula([Values(0, 1, 12, 13, 131)] int rank, [Values(1, 3)] int threads)
    {
        rank = Math.Min(rank, Order);
        var random = new Random(rank);
        int columns = rank + 2, stride = columns + 3;
        double[] vectors = random.Gaussian(Order * stride), actual = new double[Order * stride];
        double[] weights = Array.ConvertAll(random.Gaussian(rank), weight => weight / Math.Sqrt(rank));
        double[] residuals = [.. _cells.Select((y, cell) => Entry(cell / width, height + (cell % width)) - y)];
        double[] slopes = Array.ConvertAll(residuals, r => double.IsNaN(r) ? 0 : Math.Clamp(r, -Threshold, Threshold));
        double loss = residuals.Zip(slopes, (r, d) => double.IsNaN(r) ? 0 : d * (r - (d / 2))).Sum();
        double[] curvatures =
            Array.ConvertAll(residuals, r => double.IsNaN(r) ? 0 : Math.Abs(r) < Threshold ? 1 : 0.05);
        double squares = residuals.Zip(_cells, (r, y) => Math.Abs(r) < Threshold ? (r + y) * (r + y) : 0).Sum();
        ReadOnlyBlock<double> block = new(vectors, Order, columns, stride);
        Block<double> product = new(actual, Order, columns, stride);
        using var workers = new Workers(threads, smallestPart: 1);
        DenseHuberObjective objective = Create(threads);

        Array.Fill(actual, double.NaN);
        Assert.That(objective.TryEvaluateAndApply(block, weights, product, workers), Is.EqualTo(loss).Within(1e-7));
        AssertProduct(slopes, 0.5);
        objective.MeasureCurvature(block, product, workers);
        AssertProduct(curvatures, 1);

        // A tail takes as much from each weight as it gives, and adds nothing to Z.
        var x = new FactoredMatrix<double>(block.SliceColumns(0, rank), [.. weights.Select(w => w + 0.25)], 0.25);
        Assert.That(objective.Evaluate(x, workers), Is.EqualTo(loss).Within(1e-7));
        Assert.That(objective.RoundingScale, Is.EqualTo(objective.Scale + (2 * squares)).Within(1e-7));
        objective.ApplyGradient(block, product, workers);
        AssertProduct(slopes, 0.5);

        double Entry(int i, int j)
        {
            double sum = 0;
            for (int k = 0; k < rank; k++)
            {
                sum += weights[k] * vectors[(i * stride) + k] * vectors[(j * stride) + k];
            }

            return sum;
        }

        // The gaps between the rows must stay NaN.
        void AssertProduct(double[] matrix, double factor)
        {
            double[] expected = [.. actual.Select((_, at) => at % stride < columns ? 0 : double.NaN)];
            for (int cell = 0; cell < matrix.Length; cell++)
            {
                (int i, int j) = (cell / width * stride, (height + (cell % width)) * stride);
                for (int k = 0; k < columns; k++)
                {
                    expected[i + k] += factor * matrix[cell] * vectors[j + k];
                    expected[j + k] += factor * matrix[cell] * vectors[i + k];
                }
            }

            Assert.That(actual, Is.EqualTo(expected).Within(Rounding));
            Array.Fill(actual, double.NaN);
        }
    }

    [Test]
    public void NoPassAllocates([Values(3, 70)] int rank, [Values(1, 2)] int threads, [Values] Garbage.Heap heap)
    {
        double[] vectors = new Random(1).Gaussian(Order * rank), product = [.. vectors], weights = vectors[..rank];
        using var workers = new Workers(threads, smallestPart: 1);

        Garbage.AssertNone(Count, heap);

        long[] Count()
        {
            DenseHuberObjective objective = Create(threads);
            return Garbage.OfEach(
                heap,
                () => objective.TryEvaluateAndApply(AsBlock(vectors), weights, AsBlock(product), workers),
                () => objective.ApplyGradient(AsBlock(vectors), AsBlock(product), workers),
                () => objective.MeasureCurvature(AsBlock(vectors), AsBlock(product), workers),
                () => _ = objective.RoundingScale);
        }

        Block<double> AsBlock(double[] elements) => new(elements, Order, rank);
    }

    [Test]
    public void ClampedCellsComeBackInTheirPlaces()
    {
        double[] matrix = [.. _cells.Select((_, cell) => (double)cell)];

        new DenseBlock(height, width, _cells, _cells.Length).Clamped(0.5).ReplaceByResiduals(matrix);

        Assert.That(matrix, Is.EqualTo(_cells.Select((y, cell) => Math.Clamp(y, -0.5, 0.5) - cell)));
    }

    private DenseHuberObjective Create(int threads)
    {
        var objective = new DenseHuberObjective(new(height, width, _cells, _cells.Count(double.IsFinite)), Threshold);
        objective.Reserve(threads);
        return objective;
    }
}

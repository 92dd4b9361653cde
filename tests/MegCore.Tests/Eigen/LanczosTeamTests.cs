using System.Numerics.Tensors;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.Tests.Eigen;

public class LanczosTeamTests
{
    private const int Order = 300, Size = 6, Axes = 8;

    private static ReadOnlyBlock<double> Nothing => new([], Order, 0);

    // Every run but one is blind to the eigenvector, and that one is just within its share of the risk.
    [Test]
    public void TheBoundHoldsIfOneRunIsNotUnlucky([Range(0, Size - 1)] int lucky)
    {
        using var arena = new Arena();
        LanczosTeam<double> team = Start(arena, Size);
        var hiding = new Hiding(lucky, overlap: 0.0025);

        for (int step = 0; step < 30; step++)
        {
            team.Step(hiding, Nothing);
            Assert.That(team.LowerBound(), Is.LessThanOrEqualTo(-1 + 1e-13));
        }

        Assert.That(team.UpperBound(), Is.EqualTo(-1).Within(1e-12));
    }

    [Test]
    public void ATeamProvesABoundInAThirdOfTheSteps()
    {
        Assert.That(3 * StepsToProve(Size), Is.LessThanOrEqualTo(StepsToProve(1)));

        static int StepsToProve(int size)
        {
            using var arena = new Arena();
            LanczosTeam<double> team = Start(arena, size);
            do
            {
                team.Step(new Hiding(lucky: null, 0), Nothing);
            }
            while (team.LowerBound() < -0.1);
            return team.Steps;
        }
    }

    private static LanczosTeam<double> Start(Arena arena, int size)
    {
        var team = new LanczosTeam<double>(new(Order, isDense: false, arena, Workers.CallingThread, seed: 1), size);
        arena.Reserve(4);
        team.Start(Nothing);
        return team;
    }

    /// <summary>A diagonal in [0, 1], but −u·uᵀ on the first axes, for a u chosen on seeing the starts.</summary>
    private sealed class Hiding(int? lucky, double overlap) : IOperator<double>
    {
        private double[]? _u = lucky is null ? new double[Axes] : null;

        public void Apply(ReadOnlyBlock<double> block, Block<double> product)
        {
            _u ??= Hide(block);
            for (int j = 0; j < block.Columns; j++)
            {
                double along = TensorPrimitives.Dot<double>(_u, Head(block, j));
                for (int i = 0; i < Order; i++)
                {
                    product[i, j] = i < Axes ? -along * _u[i] : block[i, j] * i / Order;
                }
            }
        }

        public ReadOnlyBlock<double> Form() => throw new NotSupportedException();

        private static double[] Head(ReadOnlyBlock<double> block, int column) =>
            block.SliceRows(0, Axes).SliceColumns(column, 1).ToArray();

        // Gram–Schmidt on the other starts, the lucky one and an axis. The last two directions make u.
        private double[] Hide(ReadOnlyBlock<double> starts)
        {
            List<double[]> basis = [];
            for (int j = 1; j <= Size + 1; j++)
            {
                double[] x = j <= Size ? Head(starts, (lucky!.Value + j) % Size) : [1, .. new double[Axes - 1]];
                basis.ForEach(q => TensorPrimitives.MultiplyAdd<double>(q, -TensorPrimitives.Dot<double>(q, x), x, x));
                TensorPrimitives.Divide<double>(x, TensorPrimitives.Norm<double>(x), x);
                basis.Add(x);
            }

            double sine = overlap / TensorPrimitives.Dot<double>(basis[^2], Head(starts, lucky!.Value));
            return [.. basis[^2].Zip(basis[^1], (x, y) => (sine * x) + (Math.Sqrt(1 - (sine * sine)) * y))];
        }
    }
}

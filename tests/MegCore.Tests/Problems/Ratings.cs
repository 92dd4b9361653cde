using MegCore.Problems;
using MegCore.Tests.References;

namespace MegCore.Tests.Problems;

/// <summary>The entries of a planted matrix, as values that suit a loss.</summary>
internal sealed record Ratings(int[] Rows, int[] Columns, double[] Values, CompletionLoss Loss)
{
    public const int Height = 40, Width = 30;

    public static Ratings Under(CompletionLoss loss)
    {
        var planted = new Planted(Height, Width, rank: 3, noise: 0.3, missing: 0.5, outliers: 0.03);
        double[] values = Array.ConvertAll(planted.Values, value => loss switch
        {
            CompletionLoss.Logistic => value > 0 ? 1 : 0,
            CompletionLoss.Implicit => Math.Max(0, Math.Round(2 * value)),
            _ => 3 + value,
        });
        return new(planted.Rows, planted.Columns, values, loss);
    }

    public Ratings Where(Func<int, int, bool> keeps)
    {
        int[] kept = [.. Enumerable.Range(0, Rows.Length).Where(k => keeps(Rows[k], Columns[k]))];
        return new([.. kept.Select(k => Rows[k])], [.. kept.Select(k => Columns[k])],
            [.. kept.Select(k => Values[k])], Loss);
    }

    public CompletionProblem Pose(Scaling? scaling = null) =>
        new(Rows.Max() + 1, Columns.Max() + 1, Rows, Columns, Values, Centering.Biases, Loss,
            Loss == CompletionLoss.Huber ? 0.5 : null)
        {
            Scaling = scaling,
        };
}

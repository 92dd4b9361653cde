using MegCore.Memory;
using MegCore.Programs;

namespace MegCore.Tests.Semidefinite;

/// <summary>Short ways to write the matrices of a program, and their dense forms.</summary>
internal static class ProgramMatrices
{
    /// <summary>Each entry stands for its mirror image too.</summary>
    public static LowRankPlusSparse Sparse(int order, params IEnumerable<(int, int, double)> entries) =>
        Sum(order, [.. entries]);

    public static LowRankPlusSparse LowRank(params (double Scale, double[] U)[] terms) =>
        Sum(terms[0].U.Length, [], terms);

    public static LowRankPlusSparse Sum(
        int order, (int Row, int Column, double Value)[] entries, params (double Scale, double[] U)[] terms)
    {
        double[] factor =
            [.. Enumerable.Range(0, order * terms.Length).Select(i => terms[i % terms.Length].U[i / terms.Length])];
        return new(
            order,
            [.. entries.Select(entry => entry.Row)],
            [.. entries.Select(entry => entry.Column)],
            [.. entries.Select(entry => entry.Row == entry.Column ? entry.Value : 2 * entry.Value)],
            new(factor, order, terms.Length),
            [.. terms.Select(term => term.Scale)]);
    }

    public static (int, int, double)[] Diagonal(params double[] values) => [.. values.Select((v, i) => (i, i, v))];

    public static (int, int, double)[] Triangle(int order, Func<int, int, double> entry) =>
        [.. from i in Enumerable.Range(0, order) from j in Enumerable.Range(i, order - i) select (i, j, entry(i, j))];

    public static double[] Ones(int length) => [.. Enumerable.Repeat(1.0, length)];

    public static double[] Draw(Random random, int length) =>
        [.. Enumerable.Range(0, length).Select(_ => (2 * random.NextDouble()) - 1)];

    public static SemidefiniteProgram Constrained(
        IEnumerable<LowRankPlusSparse> constraints, double[]? rightSides = null)
    {
        LowRankPlusSparse[] all = [.. constraints];
        return new(Sparse(all[0].Order), all, rightSides ?? Ones(all.Length));
    }

    /// <summary>The symmetric part, row after row, straight from the definition.</summary>
    public static double[] Expand(LowRankPlusSparse matrix)
    {
        int n = matrix.Order, rank = matrix.Scales.Length;
        double[] dense = new double[n * n];
        for (int e = 0; e < matrix.Values.Length; e++)
        {
            dense[(matrix.Rows[e] * n) + matrix.Columns[e]] += matrix.Values[e] / 2;
            dense[(matrix.Columns[e] * n) + matrix.Rows[e]] += matrix.Values[e] / 2;
        }

        for (int i = 0; i < dense.Length; i++)
        {
            for (int t = 0; t < rank; t++)
            {
                dense[i] += matrix.Scales[t] * matrix.Factor[(i / n * rank) + t] * matrix.Factor[(i % n * rank) + t];
            }
        }

        return dense;
    }

    public static double[] Combine(IEnumerable<LowRankPlusSparse> matrices, double[] coefficients) => matrices
        .Zip(coefficients, (matrix, d) => Array.ConvertAll(Expand(matrix), value => d * value))
        .Aggregate((a, b) => [.. a.Zip(b, (x, y) => x + y)]);

    /// <summary>Σ dₖ·Fₖ as the map has it.</summary>
    public static double[] Form(ConstraintMap map, params double[] coefficients)
    {
        double[] dense = [.. Enumerable.Repeat(double.NaN, map.Order * map.Order)];
        map.SetCoefficients(coefficients);
        Assert.That(map.TryFormAdjoint(new(dense, map.Order, map.Order), Workers.CallingThread));
        return dense;
    }
}

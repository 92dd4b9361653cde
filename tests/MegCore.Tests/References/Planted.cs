namespace MegCore.Tests.References;

/// <summary>A seeded low-rank matrix whose entries have a deviation of about 1, and a spoilt view of it.</summary>
internal sealed class Planted
{
    public Planted(
        int height,
        int width,
        int rank,
        double noise = 0,
        double missing = 0,
        double outliers = 0,
        double outlierSize = 10,
        double decay = 1)
    {
        var random = new Random(1);
        double[] left = random.Gaussian(height * rank), right = random.Gaussian(width * rank);
        double Entry(int cell) => Enumerable.Range(0, rank).Sum(
            j => Math.Pow(decay, j) * left[(cell / width * rank) + j] * right[(cell % width * rank) + j]);
        Truth = [.. Enumerable.Range(0, height * width).Select(cell => Entry(cell) / Math.Sqrt(rank))];
        Errors = Array.ConvertAll(
            Truth, _ => random.NextDouble() < outliers ? outlierSize * ((2 * random.NextDouble()) - 1) : 0);
        Cells =
        [
            .. random.Gaussian(Truth.Length).Select(
                (g, cell) => random.NextDouble() < missing ? double.NaN : Truth[cell] + Errors[cell] + (noise * g)),
        ];

        int[] seen = [.. Enumerable.Range(0, Cells.Length).Where(cell => !double.IsNaN(Cells[cell]))];
        (Rows, Columns) = (Array.ConvertAll(seen, cell => cell / width), Array.ConvertAll(seen, cell => cell % width));
        (Values, Height, Width) = (Array.ConvertAll(seen, cell => Cells[cell]), height, width);
    }

    public int Height { get; }

    public int Width { get; }

    public double[] Truth { get; }

    public double[] Errors { get; }

    /// <summary>The truth, the errors and the noise, or NaN.</summary>
    public double[] Cells { get; }

    public int[] Rows { get; }

    public int[] Columns { get; }

    public double[] Values { get; }

    /// <summary>The root mean square distance of a matrix from the truth, over all cells.</summary>
    public double ErrorOf(Func<int, int, double> matrix) =>
        Math.Sqrt(Truth.Select((truth, cell) => Math.Pow(matrix(cell / Width, cell % Width) - truth, 2)).Average());
}

using System.Numerics;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace MegCore.Cli.Plots;

/// <summary>The real and the imaginary part of a matrix, side by side and on one scale of colours.</summary>
internal static class HeatMaps
{
    public const int Height = 400;

    private const int MostCells = 32, MostLabels = 8, Shades = 101;

    public static PlotModel[] Of(MatrixPicture matrix)
    {
        // A large matrix is drawn in blocks. Each shows its largest entry, since a mean would hide a GHZ state's four.
        int block = (matrix.Order + MostCells - 1) / MostCells, cells = (matrix.Order + block - 1) / block;
        double[,] real = new double[cells, cells], imaginary = new double[cells, cells];
        for (int row = 0; row < matrix.Order; row++)
        {
            for (int column = 0; column < matrix.Order; column++)
            {
                (Complex entry, int x, int y) = (matrix.Entry(row, column), column / block, row / block);
                real[x, y] = Math.MaxMagnitude(real[x, y], entry.Real);
                imaginary[x, y] = Math.MaxMagnitude(imaginary[x, y], entry.Imaginary);
            }
        }

        double largest = real.Cast<double>().Concat(imaginary.Cast<double>()).Max(Math.Abs);
        return
        [
            Draw($"{matrix.Name}: real part", matrix, real, block, largest),
            Draw($"{matrix.Name}: imaginary part", matrix, imaginary, block, largest),
        ];
    }

    private static PlotModel Draw(string title, MatrixPicture matrix, double[,] cells, int block, double largest)
    {
        var colors = new LinearColorAxis
        {
            Position = AxisPosition.Right,
            Palette = OxyPalette.Interpolate(Shades, Charts.Blue, OxyColors.White, Charts.Red),
            Minimum = -largest,
            Maximum = largest,
            MinorTickSize = 0,
            IntervalLength = 40,
        };
        Axis across = IndexAxis(matrix, AxisPosition.Bottom), down = IndexAxis(matrix, AxisPosition.Left);
        across.Angle = matrix.Label(0).Length > 4 ? -90 : 0;
        (down.StartPosition, down.EndPosition) = (1, 0);

        var series = new RectangleSeries { EdgeRenderingMode = EdgeRenderingMode.PreferSpeed };
        for (int x = 0; x < cells.GetLength(0); x++)
        {
            for (int y = 0; y < cells.GetLength(1); y++)
            {
                // White cells are left out.
                if (Math.Abs(cells[x, y]) * Shades > largest)
                {
                    (double left, double top) = ((x * block) - 0.5, (y * block) - 0.5);
                    series.Items.Add(new(left, left + block, top, top + block, cells[x, y]));
                }
            }
        }

        PlotModel model = Charts.Panel(title, across, down, colors);
        model.Subtitle = block == 1 ? null : $"the largest entry of each {block}×{block} block";

        // The labels grow with the matrix, and take as much from its width as from its height.
        double labels = Math.Max(48, (8 * matrix.Label(0).Length) + 8);
        model.PlotMargins = new(labels + 24, 4, 92, labels);
        model.Series.Add(series);
        return model;
    }

    private static LinearAxis IndexAxis(MatrixPicture matrix, AxisPosition position) => new()
    {
        Position = position,
        Minimum = -0.5,
        Maximum = matrix.Order - 0.5,
        MajorStep = (matrix.Order + MostLabels - 1) / MostLabels,
        MinorTickSize = 0,
        LabelFormatter = index => matrix.Label((int)Math.Round(index)),
    };
}

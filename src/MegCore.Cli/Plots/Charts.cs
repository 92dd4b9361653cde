using System.Globalization;
using MegCore.Cli.Solving;
using MegCore.Problems;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace MegCore.Cli.Plots;

/// <summary>The two panels that every solve has.</summary>
internal static class Charts
{
    // These two stay distinct in the common kinds of colour blindness.
    public static OxyColor Blue { get; } = OxyColor.Parse("#0072B2");

    public static OxyColor Red { get; } = OxyColor.Parse("#D55E00");

    public static PlotModel Panel(string title, params Axis[] axes)
    {
        var model = new PlotModel
        {
            Title = title,
            TitleFontSize = 14,
            SubtitleFontSize = 11,
            TitleFontWeight = FontWeights.Normal,
            DefaultFont = "sans-serif",
            Background = OxyColors.White,
            Culture = CultureInfo.InvariantCulture,
            PlotMargins = new(76, 4, 20, 44),
        };
        Array.ForEach(axes, model.Axes.Add);
        return model;
    }

    public static PlotModel Gap(GapHistory history, Summary result)
    {
        // A logarithmic axis has no place for 0.
        DataPoint[] points = [.. history.Points.Where(p => p.Gap > 0).Select(p => new DataPoint(p.Seconds, p.Gap))];
        double split = history.LatestStart;
        LineSeries earlier = Line("grey: preparatory solves", OxyColors.Gray, points.Where(p => p.X < split));
        LineSeries estimates = Line("blue: estimates", Blue, points.Where(p => p.X >= split));
        LineSeries proof = Dots("dot: proven", Red, 5, [new(result.Elapsed.TotalSeconds, result.Gap)]);

        // The set-up can take longer than all the steps, so the axis starts at the first of them.
        double end = result.Elapsed.TotalSeconds, start = points is [var first, ..] ? first.X : 0;
        double room = 0.04 * (end - start);
        var time = new LinearAxis { Title = "seconds", Minimum = Math.Max(0, start - room), Maximum = end + room };
        string title = $"Gap {result.Gap:g3} at step {result.Iterations}: {Spelling.Of(result.Status)}";
        return Chart(title, time, "gap", earlier, estimates, proof);
    }

    public static PlotModel Spectrum(double[] weights, double tail)
    {
        int last = Math.Max(1, weights.Length);
        var index = new LinearAxis { Title = "index", Minimum = 0.5, Maximum = last + 0.5, MinimumMajorStep = 1 };
        LineSeries values = Dots(
            "dots: leading eigenvalues", Blue, last > 50 ? 2 : 3.5, weights.Select((w, i) => new DataPoint(i + 1, w)));
        var rest = new LineSeries { Title = "line: all the others", Color = Red, LineStyle = LineStyle.Dash };
        rest.Points.AddRange(tail > 0 ? [new(index.Minimum, tail), new(index.Maximum, tail)] : []);
        return Chart($"Spectrum: rank {weights.Length}", index, "eigenvalue", values, rest);
    }

    private static LineSeries Line(string title, OxyColor color, IEnumerable<DataPoint> points)
    {
        var series = new LineSeries { Title = title, Color = color, MarkerFill = color };
        series.Points.AddRange(points);
        series.MarkerType = series.Points.Count == 1 ? MarkerType.Circle : MarkerType.None;
        return series;
    }

    private static LineSeries Dots(string title, OxyColor color, double size, IEnumerable<DataPoint> points)
    {
        var series = new LineSeries
        {
            Title = title,
            LineStyle = LineStyle.None,
            MarkerType = MarkerType.Circle,
            MarkerFill = color,
            MarkerSize = size,
        };
        series.Points.AddRange(points.Where(point => point.Y > 0 && double.IsFinite(point.Y)));
        return series;
    }

    private static PlotModel Chart(string title, Axis across, string quantity, params LineSeries[] series)
    {
        // Whole decades, and at least one, with room for a dot at either end.
        double[] decades = [.. series.SelectMany(each => each.Points).Select(p => Math.Log10(p.Y)).DefaultIfEmpty()];
        double margin = 0.02 * Math.Max(1, decades.Max() - decades.Min());
        var up = new LogarithmicAxis
        {
            Title = quantity,
            Minimum = 0.999 * Math.Pow(10, Math.Max(-300, Math.Floor(decades.Min() - margin))),
            Maximum = 1.001 * Math.Pow(10, Math.Clamp(Math.Ceiling(decades.Max() + margin), -299, 308)),
            StringFormat = "0e0",
            IntervalLength = 30,
            AxisTitleDistance = 22,
            MajorGridlineStyle = LineStyle.Solid,
            MinorTickSize = 0,
        };
        (across.Position, across.MinorTickSize, across.AxisTitleDistance) = (AxisPosition.Bottom, 0, 10);

        PlotModel model = Panel(title, across, up);
        Array.ForEach(series, model.Series.Add);

        // OxyPlot would clip a legend's text to the width that it guesses for the viewer's font.
        model.Subtitle = string.Join("; ", series.Where(each => each.Points.Count > 0).Select(each => each.Title));
        return model;
    }
}

using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using MegCore.Paper.Experiments;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace MegCore.Paper.Reports;

/// <summary>As in the paper: f under both algorithms on the left, and their Bregman distance on the right.</summary>
internal static partial class Figure
{
    private const int PanelWidth = 420, Height = 250;

    // A legend is clipped to its width in Helvetica, and the viewer's font may be wider.
    private const string LowRank = "low-rank      ";

    private static readonly OxyColor Blue = OxyColor.Parse("#0072B2"), Orange = OxyColor.Parse("#E69F00");

    public static string Draw(Result result)
    {
        Outcome[] runs = result.Compared;
        bool stalls = result.Row.Line == Line.NoStrictComplementarity;
        string caption = $"{result.Row.Name}, " + (runs.Length > 1 ? $"mean of {runs.Length} runs" : "one run");

        PlotModel values = Panel($"Objective: {caption}", Scale(stalls), Scale(isLinear: true));
        values.Series.Add(
            Mean(runs, run => run.Exact!.Values, new() { Title = "exact", Color = Orange, StrokeThickness = 4.5 }));
        values.Series.Add(
            Mean(runs, run => run.LowRank.Values, new() { Title = LowRank, Color = Blue, StrokeThickness = 1.5 }));
        values.Legends.Add(new Legend { LegendPosition = LegendPosition.TopCenter, LegendMargin = 24 });

        // Both start at the same matrix, and 0 has no place on a logarithmic axis.
        PlotModel distances = Panel($"Bregman distance: {caption}", Scale(stalls), Scale(stalls));
        distances.Series.Add(Mean(runs, run => run.Exact!.Distances, new() { Color = Blue }, skip: stalls ? 0 : 1));

        XElement left = Export(values), right = Export(distances);
        right.SetAttributeValue("x", PanelWidth);
        var figure = new XElement(left.Name, left, right);
        figure.SetAttributeValue("width", 2 * PanelWidth);
        figure.SetAttributeValue("height", Height);

        // A tenth of a pixel is enough.
        return ExtraDigits().Replace(figure.ToString(SaveOptions.DisableFormatting), "") + "\n";
    }

    private static Axis Scale(bool isLinear)
    {
        Axis axis = isLinear ? new LinearAxis() : new LogarithmicAxis();
        (axis.MajorGridlineStyle, axis.MinorTickSize, axis.IntervalLength) = (LineStyle.Solid, 0, 45);
        return axis;
    }

    private static PlotModel Panel(string title, Axis steps, Axis values)
    {
        (steps.Position, steps.Title, steps.AxisTitleDistance) = (AxisPosition.Bottom, "t", 10);
        (steps.MinimumPadding, steps.MaximumPadding, values.MinimumPadding, values.MaximumPadding) = (0, 0, 0.04, 0.04);
        return new()
        {
            Title = title,
            TitleFontSize = 12,
            TitleFontWeight = FontWeights.Normal,
            DefaultFont = "sans-serif",
            Background = OxyColors.White,
            Culture = CultureInfo.InvariantCulture,
            PlotMargins = new(56, 4, 12, 42),
            Axes = { steps, values },
        };
    }

    private static LineSeries Mean(Outcome[] runs, Func<Outcome, double[]> curve, LineSeries series, int skip = 0)
    {
        series.Points.AddRange(
            curve(runs[0]).Select((_, t) => new DataPoint(t + 1, runs.Average(run => curve(run)[t]))).Skip(skip));
        return series;
    }

    // Not every viewer knows dominant-baseline.
    private static XElement Export(PlotModel model) => XElement.Parse(SvgExporter.ExportToString(
        model, PanelWidth, Height, isDocument: false, useVerticalTextAlignmentWorkaround: true));

    [GeneratedRegex(@"(?<=\d\.\d)\d+(?=[ ,"")])")]
    private static partial Regex ExtraDigits();
}

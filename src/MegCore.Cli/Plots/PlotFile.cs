using System.Numerics;
using System.Xml.Linq;
using MegCore.Cli.Solving;
using OxyPlot;

namespace MegCore.Cli.Plots;

/// <summary>The SVG that --plot writes. OxyPlot is not loaded until this runs.</summary>
internal static class PlotFile
{
    private const int Columns = 2, PanelWidth = 480, PanelHeight = 320;

    public static void Write<T>(
        Stream stream, Summary summary, GapHistory history, FactoredMatrix<T> solution, MatrixPicture? matrix)
        where T : unmanaged, INumberBase<T>
    {
        double tail = solution.Rank < solution.Order ? solution.Tail : 0;
        XElement[] panels =
        [
            Export(Charts.Gap(history, summary), PanelHeight),
            Export(Charts.Spectrum(solution.Weights.ToArray(), tail), PanelHeight),
            .. (matrix is null ? [] : HeatMaps.Of(matrix)).Select(model => Export(model, HeatMaps.Height)),
        ];
        for (int i = 0; i < panels.Length; i++)
        {
            panels[i].SetAttributeValue("x", i % Columns * PanelWidth);
            panels[i].SetAttributeValue("y", i / Columns * PanelHeight);
        }

        (int width, int height) = (Columns * PanelWidth, PanelHeight + (matrix is null ? 0 : HeatMaps.Height));
        var figure = new XElement(panels[0].Name, panels);
        figure.SetAttributeValue("width", width);
        figure.SetAttributeValue("height", height);
        figure.SetAttributeValue("viewBox", $"0 0 {width} {height}");
        MakeClipNamesUnique(panels);
        figure.Save(stream, SaveOptions.DisableFormatting);
    }

    private static XElement Export(PlotModel model, int height)
    {
        // Not every viewer knows dominant-baseline.
        XElement panel = XElement.Parse(SvgExporter.ExportToString(
            model, PanelWidth, height, isDocument: false, useVerticalTextAlignmentWorkaround: true));

        // OxyPlot leaves no space between a title and a subtitle.
        panel.Descendants().Last(text => text.Value == model.Title).SetAttributeValue("dy", -4);
        return panel;
    }

    // Each export numbers its clipping paths from 1.
    private static void MakeClipNamesUnique(XElement[] panels)
    {
        for (int i = 0; i < panels.Length; i++)
        {
            foreach (XAttribute attribute in panels[i].Descendants().Attributes())
            {
                attribute.Value = attribute.Value.Replace("clipPath", $"panel{i}clip", StringComparison.Ordinal);
            }
        }
    }
}

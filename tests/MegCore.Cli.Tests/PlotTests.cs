using System.Globalization;
using System.Xml.Linq;

namespace MegCore.Cli.Tests;

public class PlotTests
{
    private const string Blue = "rgb(0,114,178)";

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    [TestCase("complete samples/ratings.csv --nuclear-norm 100 --quiet")]
    [TestCase("sense samples/sensing.npz --trace 1 --max-iterations 0")]
    [TestCase("sense samples/sensing.npz --trace 1 --method stochastic --rank 2 --max-iterations 50")]
    public void EverySolveShowsItsGapAndItsSpectrum(string command)
    {
        (Run run, XElement[] panels) = Plot(command.Split());

        Assert.That(panels, Has.Length.EqualTo(2));
        Assert.That(Texts(panels[0]), Does.Contain($"Gap {run["gap"]:g3} at step {run["iterations"]}: {run.Status}"));
        double[] depths = [.. panels[1].Descendants(Svg + "ellipse").Select(dot => (double)dot.Attribute("cy")!)];
        Assert.That(depths, Has.Length.EqualTo(run["rank"]).And.Ordered);
    }

    [Test]
    public void PreparatorySolvesAreDrawnEvenWhenQuiet()
    {
        (_, XElement[] panels) = Plot("rpca samples/sensors.csv --quiet".Split());

        Assert.That(panels[0].Descendants(Svg + "polyline").Where(HasColor("rgb(128,128,128)")), Is.Not.Empty);
    }

    [Test]
    public void ALongSolveIsThinnedOut()
    {
        (_, XElement[] panels) = Plot("tomography samples/counts.json --tol 0 --max-iterations 5000".Split());

        double[] times =
        [
            .. panels[0].Descendants(Svg + "polyline").Where(HasColor(Blue))
                .SelectMany(line => line.Attribute("points")!.Value.Split())
                .Select(point => double.Parse(point.Split(',')[0], CultureInfo.InvariantCulture)),
        ];
        Assert.That(times, Is.Ordered.And.Length.InRange(50, 1024));
    }

    [TestCase(1)]
    [TestCase(7)]
    public void TheDensityMatrixHasItsFirstRowOnTop(int qubits)
    {
        // With the first qubit along +Y and the rest at 0, the imaginary part is −½ in the first row and ½ below.
        using var folder = new TemporaryFolder();
        (string setting, string zeros) = ("Y".PadRight(qubits, 'Z'), new('0', qubits));
        string counts = $$$"""{"counts": {"{{{setting}}}": {"{{{zeros}}}": 9}} }""";

        (_, XElement[] panels) = Plot(["tomography", folder.Write("counts.json", counts)]);

        XElement[] cells = [.. panels[3].Descendants(Svg + "rect").Where(IsCell)];
        Assert.That(Texts(panels[3]), Does.Contain("Density matrix: imaginary part").And.Contain(zeros));
        Assert.That(cells, Has.Length.EqualTo(2));
        (double X, double Y) negative = Corner(cells.Single(HasColor(Blue)));
        (double X, double Y) positive = Corner(cells.Single(cell => !HasColor(Blue)(cell)));
        Assert.That(negative.X > positive.X && negative.Y < positive.Y);
    }

    [TestCase("plot.png", "must end in .svg")]
    [TestCase("absent/plot.svg", "folder does not exist")]
    public void ABadNameIsRefusedBeforeTheInputIsRead(string name, string cause) =>
        Run.Of("tomography", "absent.json", "--plot", name).AssertRefusal($"(?<!absent.json.*){cause}");

    private static (Run Run, XElement[] Panels) Plot(string[] arguments)
    {
        using var folder = new TemporaryFolder();
        Run run = Run.Of([.. arguments, "--json", "--plot", folder.PathOf("plot.svg")]);
        XElement figure = XElement.Load(folder.PathOf("plot.svg"));
        Assert.That(figure.Descendants().Attributes("id").Select(id => id.Value), Is.Unique);
        return (run, [.. figure.Elements(Svg + "svg")]);
    }

    private static string[] Texts(XElement panel) => [.. panel.Descendants(Svg + "text").Select(text => text.Value)];

    private static Func<XElement, bool> HasColor(string color) =>
        element => element.Attribute("style")!.Value.Contains(color);

    // Unlike the rectangles of the frame and of the colour scale, cells are drawn without smoothing.
    private static bool IsCell(XElement rectangle) => rectangle.Attribute("shape-rendering")?.Value == "optimizeSpeed";

    private static (double, double) Corner(XElement cell) =>
        ((double)cell.Attribute("x")!, (double)cell.Attribute("y")!);
}

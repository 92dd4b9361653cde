using System.Globalization;

namespace MegCore.Tests.Paper;

/// <summary>
/// Holds the paper's methods to the iterates of release 0.1, which wrote each run's name and rows to iterates.txt. The
/// file is never made again by a later build.
/// </summary>
[Parallelizable(ParallelScope.Children)]
[Category("Slow")]
public class ReleasedIterateTests
{
    private const double Relative = 1e-6, Absolute = 1e-10;

    private static readonly string[] Lines =
        File.ReadAllLines(Path.Combine(Repository.Root, "tests", "release-0.1", "iterates.txt"));

    private static IEnumerable<string> Names => Lines.Where(line => !IsRow(line));

    [TestCaseSource(nameof(Names))]
    public void TheIteratesAreThoseOfTheRelease(string name)
    {
        double[][] released = [.. Lines.SkipWhile(line => line != name).Skip(1).TakeWhile(IsRow).Select(Parse)];

        List<double[]> rows = Trajectories.All[name]();

        Assert.That(rows, Has.Count.EqualTo(released.Length));
        foreach ((double[] row, double[] expected) in rows.Zip(released))
        {
            foreach ((int column, double value) in expected.Index())
            {
                double tolerance = Absolute + (Relative * Math.Abs(value));
                Assert.That(row[column], Is.EqualTo(value).Within(tolerance), $"Step {expected[0]}, column {column}");
            }
        }
    }

    private static bool IsRow(string line) => line.StartsWith(' ');

    private static double[] Parse(string row) =>
        [.. row.Trim().Split(' ').Select(number => double.Parse(number, CultureInfo.InvariantCulture))];
}

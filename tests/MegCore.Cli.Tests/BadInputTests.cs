using MegCore.Formats;

namespace MegCore.Cli.Tests;

/// <summary>Bad input gets one line that names the file, the place and the cause.</summary>
public class BadInputTests
{
    [TestCase("solve", "'solve' was not expected")]
    [TestCase("sense", "")]
    [TestCase("sense samples/sensing.npz", "--trace.* required")]
    [TestCase("sense samples/sensing.npz --trace -1", "--trace must be a positive number, not '-1'")]
    [TestCase("sense samples/sensing.npz --trace NaN", "--trace must be")]
    [TestCase("sense samples/sensing.npz --trace 1e300", "")]
    [TestCase("sense --tolerance 1 samples/sensing.npz --trace 1", "no option --tolerance")]
    [TestCase("sense samples/sensing.npz --trace 1 --rank 0", "--rank must be a whole number from 1")]
    [TestCase("sense samples/sensing.npz --trace 1 --rank 3 --max-rank 2", "--rank is above --max-rank")]
    [TestCase("sense samples/sensing.npz --trace 1 --tol 0", "--max-iterations or --time-limit")]
    [TestCase("sense samples/sensing.npz --trace 1 --method fast", "one of adaptive, low-rank, exact")]
    [TestCase("sense samples/sensing.npz --trace 1 --method low-rank", "--rank or --warm-start")]
    [TestCase("sense samples/sensing.npz --trace 1 --step 1", "--step needs")]
    [TestCase("sense samples/sensing.npz --trace 1 --method low-rank --rank 2 --batch 8", "--batch needs")]
    [TestCase("sense samples/sensing.npz --trace 1 --method exact --epsilon 1,2", "three numbers")]
    [TestCase("sense samples/sensing.npz --trace 1 --method exact --epsilon 2,1,1", "ε must start above 0")]
    [TestCase("sense samples/sensing.npz --trace 1 --method exact --step 1e300", "Lower the step size")]
    [TestCase("sense samples/sensing.npz --trace 1 --method stochastic --rank 2 --answer average", "Only the exact")]
    [TestCase("sense samples/sensing.npz --trace 1 --out absent/x.npz", "absent/x.npz: cannot be written")]
    [TestCase("sense samples/sensing.npz --trace 1 --warm-start samples/sensing.npz", "no array 'vectors'")]
    [TestCase("sense samples/ratings.csv --trace 1", "ratings.csv: this is not a .npz")]
    [TestCase("complete absent.csv --nuclear-norm 1", "absent.csv: ")]
    [TestCase("complete samples/ratings.csv --nuclear-norm 1e308", "too large")]
    public void BadArguments(string arguments, string cause) => Run.Of(arguments.Split()).AssertRefusal(cause);

    [TestCase("user,item,rating\n1,1,4\n1,2,four\n", "bad.csv, line 3: .*'four'")]
    [TestCase("user,item,rating\n1,1,4e200\n1,2,3\n", "bad.csv: .*Rescale")]
    [TestCase("", "bad.csv")]
    public void BadRatingsLeaveAnEarlierSolutionAlone(string text, string cause)
    {
        using var folder = new TemporaryFolder();
        string earlier = folder.Write("solution.npz", "earlier");

        Run.Of("complete", folder.Write("bad.csv", text), "--nuclear-norm", "1", "--out", earlier).AssertRefusal(cause);

        Assert.That(File.ReadAllText(earlier), Is.EqualTo("earlier"));
    }

    [TestCase(new[] { 6 }, new[] { 6 }, 6, @"array 'a': the shape is \(6\)")]
    [TestCase(new[] { 3, 2 }, new[] { 2, 3 }, 3, @"array 'b': the shape is \(2, 3\)")]
    [TestCase(new[] { 3, 2 }, new[] { 3, 2 }, 2, "array 'y': there are 2 values")]
    public void MeasurementsOfTheWrongShape(int[] a, int[] b, int count, string cause)
    {
        using var folder = new TemporaryFolder();
        string path =
            WriteArchive(folder, ("a", new double[6], a), ("b", new double[6], b), ("y", new double[count], [count]));

        Run.Of("sense", path, "--trace", "1").AssertRefusal($"bad.npz, {cause}");
    }

    [TestCase(1, -1, "bad.npz: A weight is negative")]
    [TestCase(2, 1, "bad.npz: its format version is 2")]
    public void ABadWarmStart(double version, double weight, string cause)
    {
        using var folder = new TemporaryFolder();
        string path = WriteArchive(
            folder,
            ("format_version", [version], [1]),
            ("vectors", [1, .. new double[15]], [16, 1]),
            ("weights", [weight], [1]));

        Run.Of("sense", Run.Sensing, "--trace", "1", "--warm-start", path).AssertRefusal(cause);
    }

    [Test]
    public void TheOutputMayNotReplaceTheInput()
    {
        using var folder = new TemporaryFolder();
        string data = folder.Write("data.npz", File.ReadAllBytes(Run.Sensing));

        Run.Of("sense", data, "--trace", "1", "--out", folder.PathOf("./data.npz")).AssertRefusal("is the input file");
    }

    [Test]
    public void AFaultyEnvironmentExitsWithThree()
    {
        string absent = Path.GetFullPath("/absent/libopenblas.so");
        Run run = Run.Of(["info"], _ => { }, ("MEGCORE_OPENBLAS", absent));

        Assert.That((run.ExitCode, run.Errors.Contains(absent)), Is.EqualTo((3, true)));
        Run.Of(["info"], _ => { }, ("MEGCORE_SIMD", "wide")).AssertRefusal("MEGCORE_SIMD is 'wide'", exitCode: 3);
    }

    private static string WriteArchive(
        TemporaryFolder folder, params (string Name, double[] Values, int[] Shape)[] arrays)
    {
        using FileStream stream = File.Create(folder.PathOf("bad.npz"));
        using var writer = new NpzWriter(stream);
        Array.ForEach(arrays, array => writer.Write(array.Name, array.Values, array.Shape));
        return stream.Name;
    }
}

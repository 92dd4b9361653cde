using System.IO.Compression;

namespace MegCore.Formats.Tests;

/// <summary>Gives each test an empty folder, and short ways to read what it puts there.</summary>
internal abstract class FileFixture
{
    protected TemporaryFolder Folder { get; private set; } = null!;

    [SetUp]
    public void CreateFolder() => Folder = new TemporaryFolder();

    [TearDown]
    public void DeleteFolder() => Folder.Dispose();

    protected static byte[] Gzip(byte[] bytes)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    protected static byte[] Archive(double[] values, int[] shape, string[] labels)
    {
        var stream = new MemoryStream();
        using (var writer = new NpzWriter(stream))
        {
            writer.Write("values", values, shape);
            writer.Write("labels", labels);
        }

        return stream.ToArray();
    }

    /// <summary>
    /// Runs seeded trials, as many times more as the parameter "effort" says. A failure shows the file "data".
    /// </summary>
    protected void RunTrials(int usualCount, Action<Random> trial)
    {
        var random = new Random(TestContext.Parameters.Get("seed", 1));
        try
        {
            for (int left = usualCount * TestContext.Parameters.Get("effort", 1); left > 0; left--)
            {
                trial(random);
            }
        }
        catch
        {
            TestContext.Out.WriteLine(System.Web.HttpUtility.JavaScriptStringEncode(
                File.ReadAllText(Folder.PathOf("data"), System.Text.Encoding.Latin1)));
            throw;
        }
    }

    protected ObservedEntries Read(string text, ColumnNames? names = null) =>
        EntriesReader.Read(Folder.Write("data", text), names);

    protected ObservedEntries Read(byte[] bytes) => EntriesReader.Read(Folder.Write("data", bytes));

    /// <summary>The message of the <see cref="InputException"/> that must come, less the folder's path.</summary>
    protected string Refusal(Action action) =>
        Assert.Throws<InputException>(action)!.Message.Replace(Folder.Path + Path.DirectorySeparatorChar, "");
}

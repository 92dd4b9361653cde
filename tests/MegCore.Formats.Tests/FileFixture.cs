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

    protected ObservedEntries Read(string text, ColumnNames? names = null) =>
        EntriesReader.Read(Folder.Write("data", text), names);

    protected ObservedEntries Read(byte[] bytes) => EntriesReader.Read(Folder.Write("data", bytes));

    /// <summary>The message of the <see cref="InputException"/> that must come, less the folder's path.</summary>
    protected string Refusal(Action action) =>
        Assert.Throws<InputException>(action)!.Message.Replace(Folder.Path + Path.DirectorySeparatorChar, "");
}

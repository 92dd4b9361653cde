using System.IO.Compression;
using System.Numerics;

namespace MegCore.Formats.Tests;

internal sealed class NpzWriterTests : FileFixture
{
    [Test]
    public void NumPyLoadsEveryKindWithoutPickles()
    {
        string output = Python.Run(
            """
            import sys, numpy as np
            file = np.load(sys.argv[1], allow_pickle=False)
            for name, array in file.items():
                print(name, array.dtype.str, array.shape, array.tolist() if array.size < 9 else array @ array)
            """,
            Folder.Write("a.npz", Sample()));

        Assert.That(output.TrimEnd(), Is.EqualTo("""
            matrix <f8 (2, 3) [[1.0, 2.0, 3.0], [4.0, 5.0, 6.5]]
            complex <c16 (2, 1) [[(1-2j)], [0.5j]]
            empty <f8 (4, 0) [[], [], [], []]
            long <f8 (70000,) 280000.0
            real <f8 () 0.1
            whole <i8 () -9007199254740993
            flag |b1 () True
            word <U7 () optimal
            labels <U5 (3,) ['007', 'Zoë 🎬', '']
            none <U1 (0,) []
            """));
    }

    [Test]
    public void TheBytesDoNotDependOnTheClock()
    {
        using var archive = new ZipArchive(new MemoryStream(Sample()));

        Assert.That(archive.Entries.Select(entry => entry.LastWriteTime.Year), Is.All.EqualTo(1980));
        Assert.That(Sample().SequenceEqual(Sample()));
    }

    [Test]
    public void RefusesAWrongShapeAndARepeatedName()
    {
        using var writer = new NpzWriter(new MemoryStream());
        writer.Write("a", 1.0);

        Assert.Throws<ArgumentException>(() => writer.Write("b", [1.0, 2, 3], 2, 2));
        Assert.Throws<ArgumentException>(() => writer.Write("a", 2.0));
    }

    private static byte[] Sample()
    {
        var stream = new MemoryStream();
        using (var writer = new NpzWriter(stream))
        {
            writer.Write("matrix", [1, 2, 3, 4, 5, 6.5], 2, 3);
            writer.Write("complex", [new Complex(1, -2), new Complex(0, 0.5)], 2, 1);
            writer.Write("empty", [], 4, 0);
            writer.Write("long", Enumerable.Repeat(2.0, 70_000).ToArray());
            writer.Write("real", 0.1);
            writer.Write("whole", -9007199254740993);
            writer.Write("flag", true);
            writer.Write("word", "optimal");
            writer.Write("labels", ["007", "Zoë 🎬", ""]);
            writer.Write("none", Array.Empty<string>());
        }

        return stream.ToArray();
    }
}

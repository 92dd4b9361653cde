using System.IO.Compression;
using System.Numerics;
using System.Text;

namespace MegCore.Formats.Tests;

internal sealed class NpzReaderTests : FileFixture
{
    [Test]
    public void ReadsEveryRealTypeInEitherOrderAndEndianness([Values("savez", "savez_compressed")] string save)
    {
        string[] names = Save($$"""
            arrays = {
                f"{order}{end}{kind}": (np.arange(24) - 9 * (kind[0] != "u")).reshape(2, 3, 4).astype(end + kind, order)
                for kind in "i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8 g D".split() for end in "<>" for order in "CF"}
            np.{{save}}(path, **arrays)
            print(*arrays, end="")
            """).Split(' ');

        using NpzReader reader = Open();

        Assert.That(names, Has.Length.EqualTo(52));
        foreach (string name in names)
        {
            (int[] shape, double[] values) = reader.ReadReals(name);
            Assert.That(shape, Is.EqualTo([2, 3, 4]), name);
            Assert.That(values, Is.EqualTo(Enumerable.Range(name.Contains('u') ? 0 : -9, 24)), name);
        }
    }

    [Test]
    public void ReadsRealAndComplexTypesAsComplex()
    {
        string[] names = Save("""
            k = np.arange(40_000).reshape(-1, 8)
            arrays = {f"{order}{end}{kind}": (k - 2j * k if kind[0] in "cG" else k).astype(end + kind, order)
                      for kind in "c8 c16 G u2 f4 f8".split() for end in "<>" for order in "CF"}
            np.savez(path, **arrays, bad=[1, complex(2, np.inf)])
            print(*arrays, end="")
            """).Split(' ');

        using NpzReader reader = Open();

        Assert.That(names, Has.Length.EqualTo(24));
        foreach (string name in names)
        {
            (int[] shape, Complex[] values) = reader.ReadComplex(name);
            var unit = new Complex(1, name.AsSpan().ContainsAny('c', 'G') ? -2 : 0);
            Assert.That(shape, Is.EqualTo([5000, 8]), name);
            Assert.That(values.SequenceEqual(Enumerable.Range(0, 40_000).Select(k => k * unit)), name);
        }

        Assert.That(Refusal(() => reader.ReadComplex("bad")), Does.Match(@"index \[1\]: .* is not a finite number"));
    }

    // Each is a sign with an exponent, and the digits. The 80 bits of x64 are followed by junk.
    [TestCase("00000000DEADBEEF", "C000", "A000000000000000", -2.5)]
    [TestCase("3FFF000000000000", "3FFB", "CCCCCCCCCCCCCCCD", 0.1)]
    [TestCase("3FFB999999999999", "9999", "999999999999999A", 0.1)]
    public void LongDoublesAreToldByTheirBits(string high, string middle, string low, double expected)
    {
        byte[] bytes = [.. Convert.FromHexString(high[..12] + middle + low).Reverse()];
        double[] values = new double[1];

        NumPy.LongDoubles.Decode(bytes, values);

        Assert.That(values[0], Is.EqualTo(expected));
    }

    [Test]
    public void ALongDoubleFromArmIsNeverReadAsZero()
    {
        double[] values = [1];
        try
        {
            NumPy.LongDoubles.Decode([.. new byte[14], 0xFF, 0x3F], values);
            Assert.That(values[0], Is.EqualTo(1));
        }
        catch (FormatException refusal)
        {
            Assert.That(refusal.Message, Does.Contain("another kind of processor"));
        }
    }

    [Test]
    public void ReadsZip64AndLaterVersionsInManyPieces([Values(1, 2, 3)] int version)
    {
        Save($"""
            zipfile.ZIP64_LIMIT = 0
            with zipfile.ZipFile(path, "w") as archive, archive.open("a.npy", "w", force_zip64=True) as file:
                np.lib.format.write_array(file, np.arange(70_007.0).reshape(-1, 7).copy("F"), ({version}, 0))
            """);

        using NpzReader reader = Open();

        Assert.That(reader.ReadReals("a").Values, Is.EqualTo(Enumerable.Range(0, 70_007)));
    }

    [Test]
    public void ReadsScalarsVectorsAndStrings()
    {
        Save("""
            words = np.array(["007", "Zoë 🎬", ""])
            np.savez(path, yes=True, none=np.zeros((0, 3)), column=[[1], [2]], row=[[1, 2]], square=np.eye(2),
                     words=words, big=words.astype(">U9"), bytes=np.char.encode(words, "utf-8"))
            """);

        using NpzReader reader = Open();

        Assert.That((reader.Contains("yes"), reader.Contains("no")), Is.EqualTo((true, false)));
        Assert.That(reader.ReadReals("yes").Shape, Is.Empty);
        Assert.That(reader.ReadReals("yes").Values, Is.EqualTo([1.0]));
        Assert.That(reader.ReadReals("none").Shape, Is.EqualTo([0, 3]));
        Assert.That(reader.ReadVector("column"), Is.EqualTo([1.0, 2]));
        Assert.That(reader.ReadVector("row"), Is.EqualTo([1.0, 2]));
        Assert.That(Refusal(() => reader.ReadVector("square")), Does.EndWith("(2, 2), but a vector is needed"));
        Assert.That(Refusal(() => reader.ReadStrings("row")), Does.EndWith("but strings are needed"));
        foreach (string name in new[] { "words", "big", "bytes" })
        {
            Assert.That(reader.ReadStrings(name).Values, Is.EqualTo(["007", "Zoë 🎬", ""]), name);
        }
    }

    [TestCase("a=np.array([{}])", "data.npz, array 'a': this is an object array")]
    [TestCase("a=np.zeros(2, 'f8,i4')", "data.npz, array 'a': this is a structured array")]
    [TestCase("a=np.zeros(2, 'M8[s]')", "data.npz, array 'a': the element type '<M8[s]' is not supported")]
    [TestCase("a=[1j]", "data.npz, array 'a': the array is complex")]
    [TestCase("a=['1']", "data.npz, array 'a': the array holds strings")]
    [TestCase("a=[[1, 2], [np.nan, 4]]", "data.npz, array 'a', index [1, 0]: the value NaN is not a finite number")]
    [TestCase("A=1, y=2", "data.npz: there is no array 'a'; the file holds 'A', 'y'")]
    public void RefusesAnArrayThatIsNotFiniteReals(string arrays, string message)
    {
        Save($"np.savez(path, {arrays})");

        Assert.That(Refusal(ReadA), Does.StartWith(message));
    }

    [TestCase("(1000000000000000,)", "is beyond the limit of 2000000000 elements")]
    [TestCase("(65536, 65536)", "is beyond the limit of 2000000000 elements")]
    [TestCase("(1000000000,)", "needs 8000000000 bytes, but 0 follow")]
    [TestCase("(-1,)", "the array's header is damaged")]
    public void RefusesAShapeThatTheDataDoesNotFill(string shape, string message)
    {
        byte[] header = Encoding.ASCII.GetBytes($"{{'descr': '<f8', 'fortran_order': False, 'shape': {shape}}}\n");
        using (ZipArchive archive = ZipFile.Open(Folder.PathOf("data.npz"), ZipArchiveMode.Create))
        using (Stream array = archive.CreateEntry("a.npy").Open())
        {
            array.Write([0x93, .. "NUMPY"u8, 1, 0, (byte)header.Length, 0, .. header]);
        }

        Assert.That(Refusal(ReadA), Does.EndWith(message));
    }

    [TestCase("", "data.npz: the file is empty")]
    [TestCase("1,2,3\n", "data.npz: this is not a .npz file")]
    public void RefusesWhatIsNoArchive(string text, string message)
    {
        Folder.Write("data.npz", text);

        Assert.That(Refusal(ReadA), Does.StartWith(message));
    }

    private string Save(string script) =>
        Python.Run($"import sys, zipfile, numpy as np\npath = sys.argv[1]\n{script}", Folder.PathOf("data.npz"));

    private NpzReader Open() => NpzReader.Open(Folder.PathOf("data.npz"));

    private void ReadA()
    {
        using NpzReader reader = Open();
        reader.ReadReals("a");
    }
}

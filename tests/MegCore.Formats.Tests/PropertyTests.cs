using System.Text;

namespace MegCore.Formats.Tests;

/// <summary>Round trips of random content, and valid files with random damage.</summary>
internal sealed class PropertyTests : FileFixture
{
    private const int Trials = 1000;

    [Test]
    public void TablesRoundTrip([Values(",", ";", "\t", " ", "::", "|")] string separator)
    {
        var random = new Random(1);
        for (int trial = 0; trial < Trials / 5; trial++)
        {
            Entry[] entries = [.. Enumerable.Range(0, random.Next(1, 9))
                .Select(_ => new Entry(Label(random), Label(random), Real(random)))];
            string[] header = random.Next(2) == 0 ? [] : [string.Join(separator, "row", "column", "value")];
            string text = string.Join('\n', header.Concat(entries.Select(entry => FormattableString.Invariant(
                $"{Quoted(entry.Row)}{separator}{Quoted(entry.Column)}{separator}{entry.Value}"))));

            Assert.That(Entry.ListOf(Read(text)), Is.EqualTo(entries), text);
        }
    }

    [Test]
    public void ArchivesRoundTrip()
    {
        var random = new Random(2);
        for (int trial = 0; trial < Trials / 5; trial++)
        {
            int[] shape = [.. Enumerable.Range(0, random.Next(1, 4)).Select(_ => random.Next(6))];
            double[] values = [.. Enumerable.Range(0, shape.Aggregate((a, b) => a * b)).Select(_ => Real(random))];
            string[] labels = [.. values.Select(_ => Label(random))];

            using var reader = NpzReader.Open(Folder.Write("data", Archive(values, shape, labels)));

            Assert.That(reader.ReadReals("values").Shape, Is.EqualTo(shape));
            Assert.That(reader.ReadReals("values").Values, Is.EqualTo(values));
            Assert.That(reader.ReadStrings("labels").Values, Is.EqualTo(labels));
        }
    }

    [TestCase("Title\n,user,item,rating\n0,Zoë,\"a,\"\"b\",4.5\n1,b,c,NA\n# note\n2,b,d,-1e3\n")]
    [TestCase("sep=;\r\n1;2;3,5;9\r\n4;5;6;9\r\n")]
    [TestCase("# row col value\n1 2 3\n4 5 6\n")]
    [TestCase("%%MatrixMarket matrix coordinate real symmetric\n% note\n3 3 2\n2 1 1.5\n3 3 2\n")]
    [TestCase("%%MatrixMarket matrix array integer skew-symmetric\n3 3\n1\n2\n3\n")]
    public void DamagedTextGivesSoundEntriesOrOneLine(string text) => Damage(Encoding.UTF8.GetBytes(text), path =>
    {
        Entry[] entries = Entry.ListOf(EntriesReader.Read(path));
        Assert.That(entries, Is.Not.Empty.And.All.Matches<Entry>(
            entry => entry is { Row.Length: > 0, Column.Length: > 0 } && double.IsFinite(entry.Value)));
    });

    [TestCase("# note\n4 3\n1 2 1\n2 3 -1.5\n2 1 1\n")]
    [TestCase("4 5\n1 2\n2 3\n3 4\n4 1\n1 3\n")]
    [TestCase("c note\np edge 3 2\nn 1 5\ne 1 2\ne 2 3\n")]
    [TestCase("Title\n,source,target,weight\n0,Zoë,\"a,b\",4.5\n1,b,c,NA\n2,b,b,1\n")]
    [TestCase("x,y,z\na,b,1\nb,c,2\n")]
    [TestCase("%%MatrixMarket matrix coordinate real general\n3 3 2\n2 1 1.5\n1 2 1.5\n")]
    public void ADamagedGraphIsSoundOrGivesOneLine(string text) => Damage(Encoding.UTF8.GetBytes(text), path =>
    {
        Graph graph = GraphReader.Read(path);
        Assert.That(graph.Sources.Zip(graph.Targets), Is.Unique.And.All.Matches<(int Low, int High)>(
            edge => edge.Low >= 0 && edge.Low < edge.High && edge.High < graph.NodeCount));
        Assert.That(graph.Weights.All(double.IsFinite) && graph.NodeLabels.Length == graph.NodeCount);
    });

    [Test]
    public void ADamagedProgramIsSoundOrGivesOneLine() => Damage(
        [.. "\"note\n2 = m\n2\n(2, -1)\n{1.5, 2}\n0 1 1 2 1D0\n1 1 2 2 -1\n2 2 1 1 3e1\n"u8],
        path =>
        {
            SdpaProblem problem = SdpaReader.Read(path);
            Assert.That(problem.Rows.Zip(problem.Columns), Is.All.Matches<(int Row, int Column)>(
                place => place.Row >= 0 && place.Row <= place.Column && place.Column < problem.Order));
            Assert.That(problem.Matrices, Is.All.InRange(0, problem.RightSides.Length));
            Assert.That(problem.Values.Concat(problem.RightSides).All(double.IsFinite));
        });

    [Test]
    public void DamagedGzipGivesTheSameEntriesOrOneLine() => Damage(Gzip([.. "a,b,1.5\nc,d,2\n"u8]), path =>
        Assert.That(Entry.ListOf(EntriesReader.Read(path)), Is.EqualTo([new Entry("a", "b", 1.5), new("c", "d", 2)])));

    [Test]
    public void ADamagedArchiveGivesTheSameArraysOrOneLine() => Damage(Archive([1, 2], [2, 1], ["é"]), path =>
    {
        using var reader = NpzReader.Open(path);
        Assert.That(reader.ReadReals("values").Values, Is.EqualTo([1.0, 2]));
        Assert.That(reader.ReadStrings("labels").Values, Is.EqualTo(["é"]));
    });

    private void Damage(byte[] valid, Action<string> readAndCheck)
    {
        var random = new Random(3);
        int refusals = 0;
        for (int trial = 0; trial < Trials; trial++)
        {
            byte[] bytes = valid;
            for (int edits = random.Next(1, 4); edits > 0; edits--)
            {
                bytes = Edit(bytes, random);
            }

            string path = Folder.Write("data", bytes);
            try
            {
                readAndCheck(path);
            }
            catch (InputException refusal)
            {
                Assert.That(refusal.Message, Does.StartWith(path).And.Not.Contain("\n"));
                refusals++;
            }
        }

        Assert.That(refusals, Is.InRange(1, Trials - 1), "Both outcomes must be exercised.");
    }

    private static byte[] Edit(byte[] bytes, Random random)
    {
        int start = random.Next(bytes.Length + 1);
        int end = Math.Min(bytes.Length, start + random.Next(1, 5));
        byte telling = random.GetItems("\",;\t \n\r#%:.-e09"u8, 1)[0];
        return random.Next(5) switch
        {
            0 => [.. bytes[..start], .. bytes[end..]],
            1 => [.. bytes[..end], .. bytes[start..]],
            2 => [.. bytes[..start], telling, .. bytes[start..]],
            3 => [.. bytes[..start], .. bytes[start..end].Select(_ => (byte)0xFF), .. bytes[end..]],
            _ => [.. bytes[..start], .. bytes[start..end].Select(_ => (byte)random.Next(256)), .. bytes[end..]],
        };
    }

    private static byte[] Archive(double[] values, int[] shape, string[] labels)
    {
        var stream = new MemoryStream();
        using (var writer = new NpzWriter(stream))
        {
            writer.Write("values", values, shape);
            writer.Write("labels", labels);
        }

        return stream.ToArray();
    }

    private static string Label(Random random) => random.GetString("ab07é字,;:|\t \"#\n", random.Next(1, 7));

    private static string Quoted(string label) => $"\"{label.Replace("\"", "\"\"")}\"";

    private static double Real(Random random) => Math.ScaleB(random.NextDouble() - 0.5, random.Next(-1070, 1020));
}

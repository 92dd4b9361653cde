using System.Globalization;

namespace MegCore.Formats.Tests;

internal sealed class SdpaTests : FileFixture
{
    private const string Header = "2\n2\n2 -2\n1.5 -20\n";
    private const string Entries = "0 1 1 2 3\n1 1 2 2 0.25\n2 2 1 1 -1e-100\n";

    [TestCase(Header + Entries)]
    [TestCase("\"a title\n* and a note\n2 = mDIM\n2=nBLOCK\n(2, -2) = 2 blocks\n{+1.5, -2.0E+01}\n" + Entries)]
    [TestCase("\uFEFF 2 constraints\r\n\r\n\t2\r\n2\r\n-2\r\n{1.5,\r\n-20}\r\n" + Entries + "\n\n")]
    [TestCase(Header + "0,1,2,1,0.3D+01\n* note\n1 1 2 2 2.5d-1 * note\n1 2 1 2 0\n2 2 1 1 -0.1-099\n")]
    public void ReadsHoweverItIsSpelled(string text)
    {
        SdpaProblem problem = ReadProgram(text);

        Assert.That((problem.Order, problem.Notes.Count), Is.EqualTo((4, 0)));
        Assert.That(problem.BlockSizes, Is.EqualTo([2, -2]));
        Assert.That(problem.RightSides, Is.EqualTo([1.5, -20]));
        Assert.That(problem.Matrices.Zip(problem.Rows, problem.Columns), Is.EqualTo([(0, 0, 1), (1, 1, 1), (2, 2, 2)]));
        Assert.That(problem.Values, Is.EqualTo([3, 0.25, -1e-100]));
    }

    [TestCase("", "data: the file is empty")]
    [TestCase("* note\n", "line 1: the file ends before the number of constraints")]
    [TestCase("2 2\n", "line 1: the number '2' is left over after the number of constraints")]
    [TestCase("1000000000000000\n", "line 1: the number of constraints '1000000000000000' is not a whole number")]
    [TestCase("2\n2\n2 0\n", "line 3: a block has the size 0")]
    [TestCase("2\n2\n2 2 2\n", "line 3: the number '2' is left over after the 2 block sizes")]
    [TestCase("2\n2\n20000000 1\n", "line 3: the blocks have more rows than the limit")]
    [TestCase("1\n1\n20000000\n1\n1 1 1 1 1\n", "line 3: the order 20000000 is beyond the limit for 1 entries")]
    [TestCase("1000000000\n1\n2\n1 2\n", "line 4: the file ends after 2 of its 1000000000 right-hand sides")]
    [TestCase("2\n1\n2\n1,5 2,5\n", "line 4: the number '2' is left over after the 2 right-hand sides")]
    [TestCase("6\n1\n2\n1\n0 1 1 1 1\n", "line 5: this looks like an entry, but only 1 of the 6")]
    [TestCase(Header + "3 1 1 1 1\n", "line 5: the matrix '3' is not a whole number from 0 to 2")]
    [TestCase(Header + "1 3 1 1 1\n", "line 5: the block '3' is not a whole number from 1 to 2")]
    [TestCase(Header + "1 1 1 3 1\n", "line 5: the column '3' is not a whole number from 1 to 2")]
    [TestCase(Header + "1 1 0 1 1\n", "line 5: the row '0'")]
    [TestCase(Header + "1 2 1 2 1\n", "line 5: block 2 is diagonal")]
    [TestCase(Header + "1 1 1 1 1,5\n", "line 5: expected 'matrix block row column value'")]
    [TestCase(Header + "1 1 1 1 nan\n", "line 5: the value 'nan' is not a finite number")]
    [TestCase(Header + "1 1 1 1 1e999\n", "line 5: the value '1e999' is not a finite number")]
    [TestCase(Header + "1 1 1 1 1\n", "line 5: the file ends, but constraint 2 of 2 has no entry")]
    [TestCase(Header + Entries + "1 1 2 2 0.25\n", "line 8: line 6 already gives this entry")]
    [TestCase(Header + Entries + "0 1 2 1 3\n", "line 8: line 5 already gives this entry or its mirror image")]
    public void RefusesWithThePlaceAndTheCause(string text, string message) =>
        Assert.That(Refusal(() => ReadProgram(text)), Does.Contain(message));

    [Test]
    public void ScipSdpsSectionsAreNoted()
    {
        SdpaProblem problem = ReadProgram("* integer data\n" + Header + Entries + "*INTEGER\r\n*1\n*2\n*RANK1\n*1");

        Assert.That(problem.Values, Has.Length.EqualTo(3));
        Assert.That(problem.Notes, Has.Count.EqualTo(2).And.All.EndWith("so the relaxation is solved"));
        Assert.That(problem.Notes[0], Does.StartWith("the *INTEGER section on line 9"));
        Assert.That(problem.Notes[1], Does.StartWith("the *RANK1 section on line 12"));
    }

    [Test]
    public void AFileCutAnywhereIsRefusedOrNoted()
    {
        const string Whole = Header + "0 1 1 2 3\n1 1 1 2 5.0e-01\n2 1 1 2 5.0e-01\n";
        List<string> accepted = [];
        for (int length = 1; length < Whole.Length; length++)
        {
            try
            {
                Assert.That(ReadProgram(Whole[..length]).Notes.Single(), Does.StartWith("line 7 has no end"));
                accepted.Add(Whole[..length]);
            }
            catch (InputException refusal)
            {
                Assert.That(refusal.Message, Does.Match(", line [1-7]: "));
            }
        }

        Assert.That(accepted, Is.EqualTo([Whole.TrimEnd()]));
    }

    [Test]
    public void ThePublicFilesReadAsPythonReadsThem()
    {
        const string Script = """
            import re, sys
            for path in sys.argv[1:]:
                rows = [re.sub('[,(){}]', ' ', line).split() for line in open(path) if line[0] not in '"*']
                starts = [sum(abs(int(size)) for size in rows[2][:b]) for b in range(len(rows[2]))]
                total = sum((k + 1) * c for k, c in enumerate(map(float, rows[3])))
                for k, b, i, j, value in rows[4:]:
                    total += float(value) * (int(k) + int(i) + int(j) + 2 * starts[int(b) - 1])
                print(total)
            """;
        string[] files = Directory.GetFiles(Repository.Shared("data/sdplib"), "*.dat-s");

        IEnumerable<double> sums = files.Select(SdpaReader.Read).Select(p =>
            p.RightSides.Select((c, k) => (k + 1) * c).Sum()
            + p.Values.Select((value, e) => value * (p.Matrices[e] + p.Rows[e] + p.Columns[e] + 2)).Sum());

        IEnumerable<double> expected =
            Python.Run(Script, files).Trim().Split('\n').Select(x => double.Parse(x, CultureInfo.InvariantCulture));
        Assert.That(sums, Is.Not.Empty.And.EqualTo(expected).Within(1e-8).Percent);
    }

    private SdpaProblem ReadProgram(string text) => SdpaReader.Read(Folder.Write("data", text));
}

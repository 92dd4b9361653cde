namespace MegCore.Formats.Tests;

internal sealed class MatrixTests : FileFixture
{
    private const double Missing = double.NaN;
    private const string Banner = "%%MatrixMarket matrix ";

    private static readonly double[] Cells = [1.5, 2, -3, 4, Missing, 6];

    [TestCase("1.5,2,-3\n4,,6\n")]
    [TestCase("1.5, 2, -3,\n4, NA, 6,\n,,,\n")]
    [TestCase("# made by savetxt\n1.5e0 2 -3\n4 nan 6\n")]
    [TestCase("1,5;2;-3\r\n4;#N/A;6\r\n")]
    [TestCase("Readings,,\n\na,b,c\n1.5,2,-3\n4,,6\n")]
    [TestCase("Readings,,\n,,\n1.5,2,-3\n4,,6\n")]
    [TestCase("0,1,2\n1.5,2,-3\n4,,6\n")]
    [TestCase(",0,1,2\n0,1.5,2,-3\n1,4,,6\n")]
    [TestCase(",0,1,2\n0,1.5,2,-3\n,0,1,2\n0,4,,6\n")]
    [TestCase("town\t2001\t2002\t2003\nAb\t1.5\t2\t-3\nCd\t4\t\t6\n")]
    [TestCase("\"V1\" \"V2\" \"V3\"\n\"1\" 1.5 2 -3\n\"2\" 4 NA 6\n")]
    [TestCase("a,town,b,c,remark\n1.5,Ab,2,-3,\n4,Cd,,6,checked\n")]
    [TestCase("x,1.5,2,-3\ny,4,,6\n")]
    [TestCase("id,a,b,c\n17,1.5,2,-3\n23,4,,6\n")]
    [TestCase(Banner + "array real general\n2 3\n1.5\n4\n2\nnan\n-3\n6\n")]
    [TestCase(Banner + "coordinate real general\n2 3 5\n1 1 1.5\n2 1 4\n1 2 2\n1 3 -3\n2 3 6\n")]
    public void OneMatrixInManyForms(string text) => AssertIsTheMatrix(ReadMatrix(text));

    [Test]
    public void NumPyInEitherOrder([Values("ascontiguousarray", "asfortranarray")] string order)
    {
        Python.Run(
            $"import sys, numpy as np; np.save(sys.argv[1], np.{order}([[1.5, 2, -3], [4, np.nan, 6]], 'f4'))",
            Folder.PathOf("data.npy"));

        AssertIsTheMatrix(MatrixReader.Read(Folder.PathOf("data.npy")));
    }

    [TestCase("1,2\n,\n3,4\n", new[] { 1, 2, Missing, Missing, 3, 4 })]
    [TestCase(",2\n3,4\n", new[] { Missing, 2, 3, 4 })]
    [TestCase("0,1,2\n3,4,5\n", new double[] { 0, 1, 2, 3, 4, 5 })]
    [TestCase("id,\"a;b;\nc\",\"d\ne;f;\"\nx,1,2\n", new double[] { 1, 2 })]
    [TestCase("id,\"a|b\nc|d\ne|f\"\nx,1\n", new double[] { 1 })]
    [TestCase("1\n2\n", new double[] { 1, 2 })]
    [TestCase(Banner + "coordinate pattern symmetric\n2 2 1\n2 1\n", new double[] { 0, 1, 1, 0 })]
    public void NoCellIsLostOrMoved(string text, double[] cells) =>
        Assert.That(ReadMatrix(text).Cells, Is.EqualTo(cells));

    [TestCase("1,2\n,\n3,4\n", "1 row with only separators kept")]
    [TestCase(",a,b\nx,1,2\n% female,3,4\ny,5,6\n", "1 comment line skipped")]
    [TestCase("year,a\n2001,1.5\n2002,3\n2003,1\n", "give --row-labels yes")]
    [TestCase("0,1,2\n0.5,1,1\n0,1,2\n", "1 repeated header read as data")]
    [TestCase("1,NA\n,4\n", "2 empty or NA cells taken as missing")]
    [TestCase("a,town,b\n1,Ab,3\n2,Cd,4\n", "1 column of text skipped: 'town'")]
    [TestCase("0,1,2\n3,4,5\n", "give --header yes")]
    [TestCase(",a,b\nx,1,2\nTotal,1,2\n", "'Total' was read as data")]
    [TestCase(Banner + "coordinate real general\n1 2 1\n1 2 7\n", "1 unlisted cell taken as missing")]
    public void ADoubtGetsANote(string text, string note) =>
        Assert.That(ReadMatrix(text).Notes, Has.Some.Contains(note));

    [Test]
    public void TheUserHasTheLastWord()
    {
        AssertIsTheMatrix(ReadMatrix("9,5,3,8\n7,1.5,2,-3\n8,4,,6\n", new(HasHeader: true, HasRowLabels: true)));
        Assert.That(ReadMatrix("0,1,2\n0.5,1,1\n", new(HasHeader: false)).RowCount, Is.EqualTo(2));
        Assert.That(
            ReadMatrix(Banner + "coordinate real general\n1 2 1\n1 2 7\n", new(UnlistedAreZero: true)).Cells,
            Is.EqualTo([0.0, 7]));
    }

    [TestCase("", "data: the file is empty")]
    [TestCase("a,b\n", "line 1: there are names, but no row of numbers")]
    [TestCase("NA,NA\nNA,NA\n", "no cells with a value")]
    [TestCase("1,2,3\n4,5\n6,7,8\n", "line 2: there are 2 fields")]
    [TestCase("1,2x,3\n4,5,6\n", "line 1: the value '2x' is not a number")]
    [TestCase("1,2\n3x,4\n5,6\n", "line 2: the value '3x' is not a number")]
    [TestCase("a,b\n1,$2\n3,$4\n", "line 2: the value '$2' is not a number")]
    [TestCase("1,2,3\n,\n4,5,6\n", "line 2: there are 2 fields")]
    [TestCase("1,2\n3,inf\n", "line 2: the value 'inf' is not a finite")]
    [TestCase(Banner + "coordinate real general\n2 2 2\n1 2 7\n1 2 8\n", "row 1, column 2 is listed twice")]
    [TestCase(Banner + "coordinate real general\n30000 30000 1\n1 2 7\n", "too large")]
    public void BadText(string text, string cause) => Assert.That(Refusal(() => ReadMatrix(text)), Does.Contain(cause));

    [TestCase("np.ones(3)", "the shape is (3,)")]
    [TestCase("[[1, 2], [-np.inf, 4]]", "index [1, 0]: the value is infinite")]
    [TestCase("[[1j]]", "complex")]
    [TestCase("np.ones((0, 2))", "no cells")]
    public void BadArrays(string array, string cause)
    {
        Python.Run($"import sys, numpy as np; np.save(sys.argv[1], {array})", Folder.PathOf("data.npy"));

        Assert.That(Refusal(() => MatrixReader.Read(Folder.PathOf("data.npy"))), Does.Contain(cause));
    }

    [Test]
    public void WhatIsWrittenReadsBack([Values("a.csv", "a.tsv", "a.npy", "a.mtx")] string name)
    {
        var matrix = new DenseMatrix(2, 3, [0.1, 1.0 / 3, -1e-300, 4, 5, 6e22])
        {
            Header = ["", "a,b", "say \"c\"", " d"],
            RowLabels = ["# 1", "two\nlines"],
        };

        AtomicFile.Create(Folder.PathOf(name)).Write(stream => MatrixWriter.Write(stream, name, matrix));
        DenseMatrix read = MatrixReader.Read(Folder.PathOf(name));

        bool hasLabels = name.EndsWith("sv", StringComparison.Ordinal);
        Assert.That((read.RowCount, read.Cells), Is.EqualTo((2, matrix.Cells)));
        Assert.That((read.Header, read.RowLabels), Is.EqualTo(hasLabels ? (matrix.Header, matrix.RowLabels) : default));
    }

    [TestCase("ann,Up\nbob,Heat\n", "ann:Up bob:Heat")]
    [TestCase("u98 i99\nu1 i2\nu98 i99\n", "u98:i99 u1:i2 u98:i99")]
    [TestCase("zoe\tThe Big Sleep\nann\tUp\n", "zoe:The Big Sleep ann:Up")]
    [TestCase("person,film\nann,Up\nbob,Up\nann,Heat\n", "ann:Up bob:Up ann:Heat")]
    [TestCase("user,film\nann,Up\n", "ann:Up")]
    [TestCase(",who,what\n0,ann,Up\n", "ann:Up")]
    [TestCase("row,column\na,\"b\t\n\tc\"\n", "a:b\t\n\tc")]
    [TestCase("zz,yy\n", "zz:yy")]
    [TestCase("zz,yy\nu1,003\n", "zz:yy u1:003")]
    [TestCase("zz,yy\nu1,i2\nxx,i2\nu1,i3\n", "zz:yy u1:i2 xx:i2 u1:i3")]
    [TestCase("movieId,rating,userId\n7,,007\n", "007:7")]
    [TestCase("1,2,4.5\n", "1:2")]
    [TestCase(Banner + "coordinate pattern general\n3 3 1\n3 2\n", "3:2")]
    public void PairsKeepTheirOrderWithOrWithoutAHeader(string text, string expected)
    {
        string[] known = ["ann", "bob", "u1", "Up", "Heat", "The Big Sleep", "i2"];

        LabelPairs pairs = EntriesReader.ReadPairs(Folder.Write("data", text), known);

        IEnumerable<string> read =
            pairs.Rows.Zip(pairs.Columns, (row, column) => $"{pairs.RowLabels[row]}:{pairs.ColumnLabels[column]}");
        Assert.That(string.Join(' ', read), Is.EqualTo(expected));
    }

    [TestCase("zz,yy\nu1,3\n", "line 1 ('zz', 'yy') was read as a pair")]
    [TestCase("# asked\nzz,yy\nu1,3\nu2,4\nu3,5\n", "line 2 ('zz', 'yy') was skipped as a header")]
    [TestCase("row,column\nu1,3\n", null)]
    [TestCase("u9,yy\nu1,3\n", null)]
    public void ADoubtfulFirstPairGetsANote(string text, string? note)
    {
        LabelPairs pairs = EntriesReader.ReadPairs(Folder.Write("data", text), ["u1"]);

        Assert.That(pairs.Notes, note is null ? Is.Empty : Has.One.StartsWith(note));
    }

    private static void AssertIsTheMatrix(DenseMatrix matrix) =>
        Assert.That((matrix.RowCount, matrix.ColumnCount, matrix.Cells), Is.EqualTo((2, 3, Cells)));

    private DenseMatrix ReadMatrix(string text, MatrixLayout? layout = null) =>
        MatrixReader.Read(Folder.Write("data", text), layout);
}

using System.Globalization;
using MegCore.Formats.Sedumi;

namespace MegCore.Formats.Tests;

internal sealed class SedumiTests : FileFixture
{
    // Each case changes the variables of one small program, and None takes one away.
    private const string Saving = """
        import sys, numpy as np, scipy.io, scipy.sparse as sp
        A = np.array([[1., 0, 0, 2, 0, 0], [0, 3, 4, 0, 0, 5]])
        b, c, K = np.array([1., 2]), np.array([1., 0, 2, 3, 3, 4]), dict(f=1, l=1, s=2)
        for number, changes in enumerate(sys.argv[2:]):
            variables = dict(A=A, b=b, c=c, K=K) | eval(f"dict({changes})")
            scipy.io.savemat(f"{sys.argv[1]}/{number}", {k: v for k, v in variables.items() if v is not None}, False)
        """;

    private const string Cost = "0:0,0=-1 0:2,2=-2 0:2,3=-3 0:3,3=-4 ";
    private const string Constraints = "1:0,0=1 1:2,3=1 2:1,1=3 2:2,2=4 2:3,3=5";
    private const string Usual = "1 free of -1 -1 2; 1 2; " + Cost + Constraints;
    private const string NoCone = "; there is no K, so every variable was taken as nonnegative";

    [Test]
    public void ReadsHoweverItIsSaved() => AssertEach(
        path => Describe(ProgramReader.Read(path)),
        ("", Usual),
        ("A=A.T", Usual),
        ("A=None, At=sp.csc_matrix(A.T)", Usual),
        ("A=None, At=sp.csc_matrix(A)", Usual),
        ("b=sp.csc_matrix(b).T, c=None, C=sp.csc_matrix(c)", Usual),
        ("A=A.astype('u1'), b=b[:, None].astype('f4'), c=c + 0j, title='x', pars=dict(eps=1e-9)", Usual),
        ("K=dict(K, q=[], r=0, scomplex=np.zeros((0, 0)), e=np.zeros(2), s=np.array([[0], [2]]))", Usual),
        ("c=0", "1 free of -1 -1 2; 1 2; " + Constraints),
        ("b=[], c=[]", "1 free of -1 -1 2; 0 0; " + Constraints),
        ("c=[0, 0, 0, 1, -1, 0]", "1 free of -1 -1 2; 1 2; " + Constraints),
        ("K=None, A=[[1, 2]], b=3, c=[0, 4]", "0 free of -2; 3; 0:1,1=-4 1:0,0=1 1:1,1=2" + NoCone),
        ("K=dict(f=0, l=[], s=[1, 1]), A=[[1], [2]], b=3, c=0", "0 free of 1 1; 3; 1:0,0=1 1:1,1=2"),
        ("K=dict(f=2), A=[[1, 2]], b=0, c=0", "2 free of -2; 0; 1:0,0=1 1:1,1=2"),
        ("K=dict(K, title='x')", Usual + "; of the fields of K, these were ignored: 'title'"),
        ("At=A.T, A=1", Usual + "; 'At' was used, and 'A' was ignored"),
        ("K=None, A=[[0, 7], [0, 0]], c=0", "0 free of -2; 1 2; 1:1,1=7; "
            + "A fits either way round, so by its name each row was taken as a constraint" + NoCone),
        ("K=None, A=None, At=[[0, 7], [0, 0]], c=0", "0 free of -2; 1 2; 2:0,0=7; "
            + "At fits either way round, so by its name each column was taken as a constraint" + NoCone));

    [Test]
    public void RefusesWithTheVariableAndTheCause() => AssertEach(
        path => Refusal(() => SedumiReader.Read(path)),
        ("K=dict(l=3, q=3)",
            "variable 'K.q': second-order cones are not supported; only K.f, K.l and real K.s are"),
        ("K=dict(l=3, r=[3])",
            "variable 'K.r': rotated second-order cones are not supported; only K.f, K.l and real K.s are"),
        ("K=dict(K, scomplex=1), c=c * 1j",
            "variable 'K.scomplex': complex Hermitian blocks are not supported; only K.f, K.l and real K.s are"),
        ("K=dict(l=3, cube=3)", "the sizes do not agree: A is 2 by 6, b is 1 by 2, c is 1 by 6, "
            + "and K describes 3 variables, without the unsupported 'cube'"),
        ("K=None, c=c[1:]", "the sizes do not agree: A is 2 by 6, b is 1 by 2, c is 1 by 5, and there is no K"),
        ("c=b", "the sizes do not agree: A is 2 by 6, b is 1 by 2, c is 1 by 2, and K describes 6 variables"),
        ("K=6", "variable 'K': this is numbers of size 1 by 1, but one struct is needed"),
        ("K=dict(l=[3, 3])", "variable 'K.l': there are several numbers, but one count is needed"),
        ("K=dict(s=2.5)", "variable 'K.s': 2.5 is not a whole number from 0 to 20000000"),
        ("K=dict(f=-1)", "variable 'K.f': -1 is not a whole number from 0 to 20000000"),
        ("K=dict(s=[2e7, 1])", "variable 'K': the blocks have more rows than the limit of 20000000"),
        ("A=None", "there is no variable 'At' or 'A', which SeDuMi's form needs; the file holds 'b', 'c', 'K'"),
        ("A=np.array([1, 'a'], object)", "variable 'A': this is a cell array, but numbers are needed"),
        ("A=A[None]", "variable 'A': the size is 1 by 2 by 6, but at most two axes are allowed"),
        ("A=[]", "variable 'A': the matrix is empty, but a program needs a constraint and a variable"),
        ("A=A * 1j", "variable 'A': the values are complex, but only real programs are supported"),
        ("A=np.where(A == 4, np.nan, A)", "variable 'A': the value NaN at (2, 3) is not a finite number"),
        ("c=A", "variable 'c': the size is 2 by 6, but a row or a column is needed"),
        ("K=None, A=sp.csc_matrix((10**9, 1)), b=1, c=0", "the order 1000000000 is beyond the limit for 0 entries"),
        ("K=None, A=sp.csc_matrix((10**9, 2)), b=0, c=b",
            "1000000000 constraints are beyond the limit for 2 entries"));

    [Test]
    public void TheProgramGivesNumPysProductsAtARandomPoint()
    {
        const string Script = """
            import sys, numpy as np, scipy.io, scipy.linalg, scipy.sparse as sp
            rng = np.random.default_rng(1)
            blocks = [m + m.T for m in (rng.normal(size=(n, n)) for n in (4, 1, 9))]
            x = np.concatenate([rng.normal(size=5)] + [m.ravel("F") for m in blocks])
            A, c = sp.random(12, x.size, 0.4, "csc", random_state=2), rng.normal(size=x.size)
            variables = dict(At=A.T, b=A @ x, c=c, K=dict(f=2, l=3, s=[4, 1, 9]))
            scipy.io.savemat(sys.argv[1], variables, False, do_compression=True)
            print(c @ x, *scipy.linalg.block_diag(np.diag(x[:5]), *blocks).ravel())
            """;
        double[] printed = [.. Python.Run(Script, Folder.PathOf("data")).Split(' ').Select(
            text => double.Parse(text, CultureInfo.InvariantCulture))];

        SdpaProblem p = ProgramReader.Read(Folder.Write("zipped", Gzip(File.ReadAllBytes(Folder.PathOf("data")))));

        double[] products = new double[13];
        foreach ((int e, double value) in p.Values.Index())
        {
            double element = printed[1 + (p.Rows[e] * p.Order) + p.Columns[e]];
            products[p.Matrices[e]] += (p.Rows[e] == p.Columns[e] ? 1 : 2) * value * element;
        }

        Assert.That((p.Order, p.FreeCount, p.Minimizes), Is.EqualTo((19, 2, true)));
        Assert.That(products, Is.EqualTo(p.RightSides.Prepend(-printed[0])).Within(1e-12));
    }

    [Test]
    public void ReadsEitherByteOrder([Values] bool isBigEndian, [Values] bool compresses) => Assert.That(
        Describe(ProgramReader.Read(Folder.Write("data", new MatWriter(isBigEndian, compresses).Program()))),
        Is.EqualTo(Usual));

    [Test]
    public void SdpaIsToldByItsContent([Values] bool isGzipped)
    {
        byte[] text = [.. "1\n1\n2\n4\n0 1 1 2 3\n1 1 1 1 1\n"u8];

        SdpaProblem problem = ProgramReader.Read(Folder.Write("data.mat", isGzipped ? Gzip(text) : text));

        Assert.That((Describe(problem), problem.Minimizes), Is.EqualTo(("0 free of 2; 4; 0:0,1=3 1:0,0=1", false)));
    }

    private static string Describe(SdpaProblem p) => string.Join("; ",
    [
        $"{p.FreeCount} free of {string.Join(' ', p.BlockSizes)}",
        string.Join(' ', p.RightSides),
        string.Join(' ', p.Values.Select((value, e) => $"{p.Matrices[e]}:{p.Rows[e]},{p.Columns[e]}={value}").Order()),
        .. p.Notes,
    ]);

    // One run of Python saves every case, since starting it takes longer than all the rest.
    private void AssertEach(Func<string, string> read, params (string Changes, string Expected)[] cases)
    {
        Python.Run(Saving, [Folder.Path, .. cases.Select(each => each.Changes)]);
        using (Assert.EnterMultipleScope())
        {
            foreach ((int number, (string changes, string expected)) in cases.Index())
            {
                Assert.That(read(Folder.PathOf($"{number}")), Does.EndWith(expected), changes);
            }
        }
    }
}

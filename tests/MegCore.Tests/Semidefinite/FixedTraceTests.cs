using System.Globalization;
using static MegCore.Tests.Semidefinite.ProgramMatrices;

namespace MegCore.Tests.Semidefinite;

public class FixedTraceTests
{
    [Test]
    public void AgreesWithTheTableOfSdplib()
    {
        string folder = Repository.Shared("data/sdplib");
        foreach (string[] row in File.ReadLines(Path.Combine(folder, "optimal.tsv")).Skip(1).Select(l => l.Split('\t')))
        {
            SemidefiniteProgram program = Read(Path.Combine(folder, row[0] + ".dat-s"));
            Assert.That(
                program.FixedTrace, row[4] == "none" ? Is.Null : Is.EqualTo(Number(row[4])).Within(1e-12), row[0]);
            Assert.That(program.NullSpace is not null, Is.EqualTo(row[0].StartsWith("gpp", StringComparison.Ordinal)));
        }
    }

    [Test]
    public void IsExactInTheCommonCases()
    {
        LowRankPlusSparse[] units = [.. Enumerable.Range(0, 3).Select(i => Sparse(3, (i, i, 1)))];
        SemidefiniteProgram[] programs =
        [
            Constrained(units, [1, 2, 3]),
            Constrained([Sparse(3, (0, 1, 1)), units[1], Sparse(3, Diagonal(-2, -2, -2))], [0, 1, -12]),
            Constrained([.. units, Sparse(3, Diagonal(1, 3, 7)), units[2]], [1, 2, 3, 28, 3]),
        ];
        Assert.That(programs.Select(program => (program.FixedTrace, program.TraceDefect)), Is.All.EqualTo((6.0, 0.0)));
    }

    [Test]
    public void MayBeZeroOrNegative([Values(0, -2)] double trace) =>
        Assert.That(Constrained([Sparse(2, Diagonal(1, 1))], [trace]).FixedTrace, Is.EqualTo(trace));

    [Test]
    public void FindsAHiddenCombination(
        [Values(0, 6, 140)] int decades, [Values(0, 2)] int rank, [Values] bool redundant, [Range(1, 3)] int seed)
    {
        const int n = 12;
        var random = new Random(seed);
        (int, int, double)[] Entries() => [.. Draw(random, 20).Select(v => (random.Next(n), random.Next(n), v))];

        // The last part completes the others to I.
        List<((int, int, double)[] Entries, (double, double[])[] Terms)> parts =
            [.. Enumerable.Range(0, 15).Select(k => (Entries(), Terms(random, n, k < 3 ? rank : 0)))];
        parts.Add((
            [.. parts.SelectMany(part => Times(-1, part.Entries)), .. Diagonal(Ones(n))],
            [.. parts.SelectMany(part => part.Terms).Select(term => (-term.Item1, term.Item2))]));
        parts.AddRange([(Entries(), Terms(random, n, rank)), .. parts[..(redundant ? 5 : 0)]]);
        AssertFixed(parts.Select(part =>
        {
            double scale = Math.Pow(10, decades * Draw(random, 1)[0]);
            return Sum(n, Times(scale, part.Entries), [.. part.Terms.Select(term => (scale * term.Item1, term.Item2))]);
        }));
    }

    [Test]
    public void FindsProjectorsThatAddUpToI([Values(2, 9, 40)] int n)
    {
        // The columns of a Householder reflection.
        double[] v = Draw(new Random(n), n);
        double square = v.Sum(x => x * x);
        AssertFixed(Enumerable.Range(0, n).Select(
            k => LowRank((k + 1, [.. v.Select((x, i) => (i == k ? 1 : 0) - (2 * x * v[k] / square))]))));
    }

    [Test]
    public void FindsDenseMatricesThatCancel() => AssertFixed(
        [Sparse(30, Triangle(30, (i, j) => i == j ? 0 : 3)), LowRank((0.7, Ones(30)))]);

    [Test]
    public void FollowsALongChain()
    {
        // X₀₀ = 2, and each diagonal entry equals the one before.
        const int n = 20_000;
        SemidefiniteProgram program = Constrained(
            [Sparse(n, (0, 0, 1)), .. Enumerable.Range(1, n - 1).Select(i => Sparse(n, (i - 1, i - 1, 1), (i, i, -1)))],
            [2, .. new double[n - 1]]);
        Assert.That(program.FixedTrace, Is.EqualTo(2 * n));
    }

    [Test]
    public void ClaimsNoTraceThatIsFree([Values(1, 1e-6, 1e-11)] double miss)
    {
        double[] u = [.. Ones(49), 1 + miss];
        LowRankPlusSparse[][] cases =
        [
            [Sparse(2, Diagonal(1, 1 + miss))],
            [Sparse(2, (0, 0, 1), (1, 1, 1), (0, 1, miss))],
            [Sparse(3, (0, 0, 1)), Sparse(3, (1, 1, miss))],
            [Sum(50, Diagonal(Ones(50)), (miss, u))],
            [Sum(50, Diagonal(Ones(50)), (1, u)), LowRank((1, Ones(50)))],
        ];
        Assert.That(cases.Select(constraints => Constrained(constraints).FixedTrace), Is.All.Null);
        Assert.That(cases.Select(constraints => Constrained(constraints).TraceCombination.Length), Is.All.Zero);
    }

    private static (double, double[])[] Terms(Random random, int n, int count) =>
        [.. Draw(random, count).Select(scale => (scale, Draw(random, n)))];

    private static (int, int, double)[] Times(double scale, (int Row, int Column, double Value)[] entries) =>
        Array.ConvertAll(entries, entry => entry with { Value = scale * entry.Value });

    /// <summary>With the right sides of X = I, the trace is n.</summary>
    private static void AssertFixed(IEnumerable<LowRankPlusSparse> constraints)
    {
        LowRankPlusSparse[] all = [.. constraints];
        int n = all[0].Order;
        SemidefiniteProgram program =
            Constrained(all, [.. all.Select(matrix => Expand(matrix).Where((_, i) => i % (n + 1) == 0).Sum())]);

        Assert.That(program.FixedTrace, Is.EqualTo(n).Within(1e-11));
        double[] sum = Combine(all, program.TraceCombination.ToArray());
        double largest = sum.Select((value, i) => Math.Abs(value - (i % (n + 1) == 0 ? 1 : 0))).Max();
        Assert.That(program.TraceDefect, Is.InRange(largest - 1e-14, 1e-11));
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static SemidefiniteProgram Read(string path)
    {
        static double[] Numbers(string line) =>
            Array.ConvertAll(line.Split(" \t,{}()".ToCharArray(), StringSplitOptions.RemoveEmptyEntries), Number);

        double[][] lines = [.. File.ReadLines(path).Where(line => line is [not ('"' or '*'), ..]).Select(Numbers)];
        int Start(double block) => (int)lines[2].Take((int)block - 1).Sum(Math.Abs);
        double[][] entries = lines[4..];
        return SemidefiniteProgram.FromEntries(
            Start(lines[1][0] + 1),
            [.. entries.Select(e => (int)e[0])],
            [.. entries.Select(e => Start(e[1]) + (int)e[2] - 1)],
            [.. entries.Select(e => Start(e[1]) + (int)e[3] - 1)],
            [.. entries.Select(e => e[4])],
            lines[3]);
    }
}

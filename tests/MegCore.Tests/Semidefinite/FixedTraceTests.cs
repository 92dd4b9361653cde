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

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static SemidefiniteProgram Read(string path)
    {
        double[][] lines = [.. File.ReadLines(path).Where(line => line is [not ('"' or '*'), ..]).Select(
            line => Array.ConvertAll(line.Split(" \t,{}()".ToCharArray(), StringSplitOptions.RemoveEmptyEntries), Number))];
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

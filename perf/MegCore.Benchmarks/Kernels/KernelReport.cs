using System.Runtime.InteropServices;
using System.Text;

namespace MegCore.Benchmarks.Kernels;

/// <summary>Runs every race, prints the tables, and files them under the processor's name.</summary>
internal sealed class KernelReport
{
    private readonly StringBuilder _page = new();

    public static void Write(string folder)
    {
        var report = new KernelReport();
        report.Add($"# Kernels on {Processor.Name}\n");
        report.Add($"Written by `./build.sh bench --filter kernels` with {RuntimeInformation.FrameworkDescription} "
            + $"on {RuntimeInformation.RuntimeIdentifier}.\n"
            + "Times are the best of many, in microseconds on one thread.\n"
            + "A ratio is that column's time over the time of the widest path, which is the default.");
        using (SciPy? sciPy = SciPy.TryStart())
        {
            string note = sciPy is null ? " (SciPy is absent)" : "";
            report.AddTable($"Low-rank-plus-sparse product{note}", Races.Products(sciPy));
        }

        report.AddTable("Entry sampling", Races.Samplings());
        report.AddTable("Maps of 2048 numbers", Races.Maps());
        if (Processor.Objection() is { } objection)
        {
            Console.WriteLine($"\nThe results are not stored, because {objection}.");
            return;
        }

        string[] words = string.Concat(Processor.Name.Select(c => char.IsAsciiLetterOrDigit(c) ? c : ' '))
            .ToLowerInvariant().Split(' ', StringSplitOptions.RemoveEmptyEntries);
        string path = Path.Join(Directory.CreateDirectory(folder).FullName, string.Join('-', words) + ".md");
        File.WriteAllText(path, report._page.ToString());
        Console.WriteLine($"\nThe results are in {path}.");
    }

    private void AddTable(string title, IEnumerable<Race> races)
    {
        Add($"\n## {title}\n");
        foreach ((int index, Race race) in races.Index())
        {
            string[] names = [.. race.Ours.Concat(race.Rivals).Select(contender => contender.Name)];
            int[] compared = [0, .. Enumerable.Range(race.Ours.Length, race.Rivals.Length)];
            if (index == 0)
            {
                AddRow(["Case", .. names, .. compared.Select(column => $"Against {names[column]}")]);
                AddRow(Enumerable.Repeat("---", 1 + names.Length + compared.Length));
            }

            double[] seconds = race.Run();
            AddRow(
            [
                race.Name,
                .. seconds.Select(time => time < 1e-5 ? $"{1e6 * time:F2}" : $"{1e6 * time:F0}"),
                .. compared.Select(column => $"{seconds[column] / seconds[race.Ours.Length - 1]:F1}×"),
            ]);
        }
    }

    private void AddRow(IEnumerable<string> cells) => Add($"| {string.Join(" | ", cells)} |");

    private void Add(string line)
    {
        Console.WriteLine(line);
        _page.Append(line).Append('\n');
    }
}

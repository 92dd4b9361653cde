using System.Text.Json;

namespace MegCore.Paper.Experiments;

/// <summary>A file for each finished run, so that an interrupted command resumes.</summary>
internal sealed class Journal(string folder)
{
    private static readonly JsonSerializerOptions Format = new() { IgnoreReadOnlyProperties = true };

    /// <summary>Runs what is missing: the first run of every row, then the second, and so on.</summary>
    public void Complete(IReadOnlyList<Row> rows)
    {
        Directory.CreateDirectory(folder);
        for (int run = 0; run < rows.Max(row => row.Runs); run++)
        {
            foreach (Row row in rows.Where(row => run < row.Runs && Find(row, run) is null))
            {
                Console.WriteLine($"{row.Name}: run {run + 1} of {row.Runs}");
                Outcome outcome = new Trial(row.Setting, run).Run(withExact: run < row.ExactRuns);
                string path = PathOf(row, run);
                File.WriteAllText(path + ".part", JsonSerializer.Serialize(outcome, Format));
                File.Move(path + ".part", path, overwrite: true);

                // An instance takes up to 1.6 GB.
                GC.Collect();
            }
        }
    }

    public Outcome[] Read(Row row) =>
        [.. Enumerable.Range(0, row.Runs).Select(run => Find(row, run)).OfType<Outcome>()];

    private string PathOf(Row row, int run) => Path.Combine(folder, $"{row.Name}.{run + 1}.json");

    /// <summary>A run that was saved with other parameters, or that cannot be read, counts as missing.</summary>
    private Outcome? Find(Row row, int run)
    {
        try
        {
            Outcome? saved = JsonSerializer.Deserialize<Outcome>(File.ReadAllText(PathOf(row, run)), Format);
            return saved?.Setting != row.Setting ? null
                : run >= row.ExactRuns ? saved with { Exact = null }
                : saved.Exact is null ? null
                : saved;
        }
        catch (Exception error) when (error is FileNotFoundException or JsonException)
        {
            return null;
        }
    }
}

using System.Numerics;
using System.Text;
using System.Text.Json;
using MegCore.Formats.Counts;
using MegCore.Formats.Text;

namespace MegCore.Formats;

/// <summary>Reads the counts of a tomography experiment from JSON.</summary>
public static class CountsReader
{
    private const string Layout = """{"counts": {"XY": {"00": 17, "01": 3, ...}, ...}}""";

    /// <summary>Reads a file, or standard input for "-".</summary>
    /// <param name="path">The file with the counts.</param>
    /// <param name="reverseOutcomes">Whether the last digit of an outcome belongs to a setting's first letter.</param>
    /// <param name="targetPath">A file with a target state, which replaces any in the first file.</param>
    /// <exception cref="InputException">A file is unreadable or malformed, or too large for the memory.</exception>
    public static PauliCounts Read(string path, bool reverseOutcomes = false, string? targetPath = null)
    {
        try
        {
            JsonText root = JsonText.Open(path), counts = root;
            if (!counts.TryEnter("counts"u8) || counts.Token != JsonTokenType.StartObject)
            {
                throw counts.Error($"the counts must be laid out as {Layout}");
            }

            PauliCounts read = ReadCounts(counts, reverseOutcomes);
            int qubits = read.Settings[0].Length;
            NpyArray<Complex>? target =
                targetPath is null ? TargetState.ReadMember(root, qubits) : TargetState.ReadFile(targetPath, qubits);
            return read with { Target = target };
        }
        catch (OutOfMemoryException fault)
        {
            throw new InputException(path, InputFile.Explain(fault));
        }
    }

    private static PauliCounts ReadCounts(JsonText json, bool reverseOutcomes)
    {
        JsonText start = json;
        string[] names = ReadSettings(json);
        int qubits = names[0].Length, order = 1 << qubits;
        long outcomes = (long)names.Length * order, available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (outcomes > Math.Min(Limits.Entries, available / sizeof(double)))
        {
            throw json.Error($"{names.Length} settings of {qubits} qubits have {outcomes} outcomes, too many to hold");
        }

        // The members of an object have no order, so theirs must not reach the last bits of an answer.
        string[] sorted = [.. names.Order(StringComparer.Ordinal)];
        double[] counts = new double[outcomes];
        foreach (string name in names)
        {
            int place = Array.BinarySearch(sorted, name, StringComparer.Ordinal);
            ReadRow(ref json, name, reverseOutcomes, counts.AsSpan(place * order, order));
        }

        return counts.AsSpan().ContainsAnyExcept(0) ? SkipEmpty(sorted, counts) : throw start.Error("every count is 0");
    }

    private static void ReadRow(ref JsonText json, string name, bool reverseOutcomes, scoped Span<double> row)
    {
        if (!json.MoveNext() || !json.MoveNext() || json.Token != JsonTokenType.StartObject)
        {
            throw json.Error($"the counts of setting '{name}' must be laid out as in {Layout}");
        }

        Span<bool> isListed = stackalloc bool[row.Length];
        while (json.MoveNext())
        {
            int outcome = ReadOutcome(json, name.Length, reverseOutcomes);
            if (isListed[outcome])
            {
                throw json.Error($"setting '{name}' has the outcome {json.Quoted} twice");
            }

            isListed[outcome] = true;
            json.MoveNext();
            row[outcome] = json.Number("a count") is >= 0 and double count
                ? count
                : throw json.Error($"setting '{name}' has the negative count {json.Quoted}");
        }
    }

    private static PauliCounts SkipEmpty(string[] settings, double[] counts)
    {
        int order = counts.Length / settings.Length, kept = 0;
        for (int index = 0; index < settings.Length; index++)
        {
            if (counts.AsSpan(index * order, order).ContainsAnyExcept(0))
            {
                Array.Copy(counts, index * order, counts, kept * order, order);
                settings[kept++] = settings[index];
            }
        }

        int empty = settings.Length - kept;
        Array.Resize(ref counts, kept * order);
        string[] notes = empty == 0 ? [] : [$"{empty} setting{(empty == 1 ? "" : "s")} without counts skipped"];
        return new(settings[..kept], counts, null, notes);
    }

    private static string[] ReadSettings(JsonText json)
    {
        List<string> names = [];
        HashSet<string> seen = [];
        for (; json.MoveNext(); json.Skip())
        {
            string name = Encoding.UTF8.GetString(json.Text).Trim().ToUpperInvariant();
            string? fault =
                name.Length == 0 || name.AsSpan().ContainsAnyExcept("XYZ") ? "must be made of the letters X, Y and Z"
                : name.Length > Limits.Qubits ? $"has {name.Length} qubits, but the limit is {Limits.Qubits}"
                : names is [var first, ..] && name.Length != first.Length ? $"is not as long as the first, '{first}'"
                : !seen.Add(name) ? "is given twice; add up its counts"
                : null;
            names.Add(fault is null ? name : throw json.Error($"the setting {json.Quoted} {fault}"));
        }

        return names.Count > 0 ? [.. names] : throw json.Error("there are no settings");
    }

    private static int ReadOutcome(in JsonText json, int qubits, bool isReversed)
    {
        (int outcome, int digits, bool isBinary) = (0, 0, true);
        foreach (byte letter in json.Text)
        {
            // Qiskit puts a space between classical registers.
            if (letter != ' ')
            {
                isBinary &= letter is (byte)'0' or (byte)'1';
                outcome |= (letter & 1) << (isReversed ? digits : qubits - 1 - digits);
                digits++;
            }
        }

        return isBinary && digits == qubits
            ? outcome
            : throw json.Error($"the outcome {json.Quoted} must have a digit 0 or 1 for each of the {qubits} qubits");
    }
}

using MegCore.Formats.Text;
using static MegCore.Formats.InputException;

namespace MegCore.Formats.Sdpa;

/// <summary>What stands above the entries of an SDPA file.</summary>
/// <param name="BlockSizes">Negative for a diagonal block.</param>
/// <param name="Offsets">The row of X at which each block begins, and then the order of X.</param>
/// <param name="SizesLine">The line on which the block sizes end.</param>
/// <param name="RightSides">c.</param>
internal sealed record SdpaHeader(int[] BlockSizes, int[] Offsets, long SizesLine, double[] RightSides)
{
    public int Order => Offsets[^1];

    public static SdpaHeader Read(SdpaFields fields)
    {
        const int Most = Limits.DeclaredDimension;
        int constraints = 0, blocks = 0;
        ReadList(fields, 1, "number of constraints", (at, noun) =>
            constraints = fields.WholeNumber(at, noun, 1, Limits.Entries));
        ReadList(fields, 1, "number of blocks", (at, noun) => blocks = fields.WholeNumber(at, noun, 1, Most));

        List<int> sizes = [], offsets = [0];
        ReadList(fields, blocks, "block size", (at, noun) =>
        {
            sizes.Add(fields.WholeNumber(at, noun, -Most, Most));
            offsets.Add(offsets[^1] + Math.Abs(sizes[^1]));
            if (sizes[^1] == 0 || offsets[^1] > Most)
            {
                throw fields.Error(
                    sizes[^1] == 0 ? "a block has the size 0" : $"the blocks have more rows than the limit of {Most}");
            }
        });

        long sizesLine = fields.Lines.Number;
        List<double> rightSides = [];
        int firstWidth = 0;
        ReadList(fields, constraints, "right-hand side", (at, noun) =>
        {
            firstWidth = firstWidth == 0 ? fields.Count : firstWidth;
            if (at == 0 && fields.Count != firstWidth && LooksLikeCostEntry(fields))
            {
                throw fields.Error($"this looks like an entry, but only {rightSides.Count} of the {constraints} "
                    + "right-hand sides came before it; if it continues them, put them all on one line");
            }

            rightSides.Add(fields.Number(at, noun));
        });
        return new([.. sizes], [.. offsets], sizesLine, [.. rightSides]);
    }

    // A list begins on a new line and may take several. Words may follow its end, but further numbers may not.
    private static void ReadList(SdpaFields fields, int count, string noun, Action<int, string> read)
    {
        int at = 0;
        for (int done = 0; done < count; done++, at++)
        {
            if (done == 0 || at == fields.Count)
            {
                at = fields.MoveNext() ? 0
                    : fields.Lines.Number == 0 ? throw new InputException(fields.Lines.Path, "the file is empty")
                    : throw fields.Error(count == 1
                        ? $"the file ends before the {noun}"
                        : $"the file ends after {done} of its {count} {noun}s");
            }

            read(at, noun);
        }

        if (at < fields.Count && fields.IsNumber(at))
        {
            throw fields.Error($"the number {Quote(fields[at])} is left over after the "
                + (count == 1 ? noun : $"{count} {noun}s"));
        }
    }

    // Right-hand sides that are five too few would otherwise swallow the first entry.
    private static bool LooksLikeCostEntry(SdpaFields fields)
    {
        bool IsIndex(int field) => Numbers.TryParseDigits(fields[field], out int index) && index > 0;
        return fields.Count == 5 && fields[0] is "0" && IsIndex(1) && IsIndex(2) && IsIndex(3);
    }
}

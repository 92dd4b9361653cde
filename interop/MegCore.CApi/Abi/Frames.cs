using System.Text;
using MegCore.Formats.Entries;
using MegCore.Formats.Text;

namespace MegCore.CApi.Abi;

/// <summary>megcore_frame.</summary>
internal unsafe struct Frame
{
    public ulong Size;
    public byte* Text;
    public int HasHeader, ListsEvents;
    public long Layout;

    public readonly FrameLayout Judge()
    {
        (bool hasHeader, bool listsEvents) = (HasHeader != 0, ListsEvents != 0);
        Formats.Entries.Layout? given = Caller.Choice<Formats.Entries.Layout>(Layout, "layout");
        using var stream = new MemoryStream(Encoding.UTF8.GetBytes(Caller.Text(Text, "text")));
        return TextLines.Read("the frame", lines => FrameLayout.Of(lines, hasHeader, given, listsEvents), stream);
    }
}

/// <summary>megcore_layout.</summary>
internal struct Layout
{
    public ulong Size;
    public int IsWide, MayBeWide, IsDoubtful, RowField, ColumnField, ValueField;

    public static Layout Of(FrameLayout found)
    {
        int[] fields = [.. found.Fields, -1, -1, -1];
        return new()
        {
            IsWide = found.Guess.Layout == Formats.Entries.Layout.Wide ? 1 : 0,
            MayBeWide = found.Guess.MayBeWide ? 1 : 0,
            IsDoubtful = found.Guess.IsDoubtful ? 1 : 0,
            RowField = fields[0],
            ColumnField = fields[1],
            ValueField = fields[2],
        };
    }
}

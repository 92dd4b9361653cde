using MegCore.Formats.Text;
using static MegCore.Formats.InputException;

namespace MegCore.Formats.Tables;

/// <summary>Gives each role its column: by the user's choice, else by a usual name, else by position.</summary>
internal sealed class ColumnFinder(TextLines lines, TableLayout layout, ColumnRole[] roles)
{
    private readonly string[] _names = layout.Header?.Fields ?? [];
    private readonly int?[] _columns = new int?[roles.Length];

    public int[] Find()
    {
        foreach ((int index, ColumnRole role) in roles.Index().Where(entry => entry.Item.Choice is not null))
        {
            int column = role.ChosenIndex(layout.Width) ?? Named(role, _names.Index(), role.IsChosenName)
                ?? throw Error($"{role.Option} is {Quote(role.Choice)}, but {Describe()}");
            _columns[index] = _columns.Contains(column) ? throw Error($"column {column + 1} is chosen twice") : column;
        }

        foreach ((int index, ColumnRole role) in roles.Index())
        {
            _columns[index] ??= Named(role, _names.Index().Where(name => IsFree(name.Index)), role.IsUsualName);
        }

        bool byPosition = _columns.Contains(null);
        if (byPosition)
        {
            FillByPosition();
        }

        int[] columns = [.. _columns.Select(column => column!.Value)];
        if (LeavesDoubt(byPosition))
        {
            lines.Notes.Add("columns used: " + string.Join(", ", roles.Zip(
                columns, (role, column) => $"{role.Noun} from {Describe(column)}")));
        }

        return columns;
    }

    private bool HasSpareColumns => layout.Header is null && layout.Data.Any(row => row.Extent > roles.Length);

    private IEnumerable<int> FreeColumns => Enumerable.Range(0, layout.Width).Where(IsFree)
        .Where(column => layout.Header is null || !ColumnRole.IsBookkeeping(_names[column]));

    // A column that was passed over may be the one meant, and so may a column whose name is a chosen position.
    private bool LeavesDoubt(bool byPosition) => layout.Header is null
        ? byPosition && HasSpareColumns
        : byPosition
            || (FreeColumns.Any() && roles.Any(role => role.Choice is null))
            || roles.Any(role => role.ChosenIndex(layout.Width) is not null && _names.Any(role.IsChosenName));

    private int? Named(ColumnRole role, IEnumerable<(int Index, string Name)> names, Func<string, bool> matches)
    {
        var found = names.Where(column => matches(column.Name)).ToList();
        return found.Count switch
        {
            0 => null,
            1 => found[0].Index,
            _ => throw Error($"any of {QuoteAll(found.Select(column => column.Name))} could hold the {role.Noun}; "
                + $"choose one with {role.Option}"),
        };
    }

    private void FillByPosition()
    {
        int[] open = [.. Enumerable.Range(0, roles.Length).Where(index => _columns[index] is null)];
        int[] free = [.. FreeColumns];
        string mend = $"choose with {string.Join(", ", open.Select(index => roles[index].Option))}";
        if (layout.Header is null ? free.Length < open.Length : free.Length != open.Length)
        {
            string nouns = string.Join(", ", open.Select(index => roles[index].Noun));
            throw Error($"it is unclear where to find the {nouns}: {Describe()}; {mend}");
        }

        if (HasSpareColumns && IsFree(0) && layout.FirstColumnCountsRows)
        {
            throw Error($"column 1 may be a row number or a label, and there is no header; {mend}");
        }

        foreach ((int index, int column) in open.Zip(free))
        {
            _columns[index] = column;
        }
    }

    private bool IsFree(int column) => !_columns.Contains(column);

    private string Describe(int column) => layout.Header is null ? $"column {column + 1}" : Quote(_names[column]);

    private string Describe() => layout.Header is null
        ? $"there are {layout.Width} columns and no header"
        : $"the columns are {QuoteAll(_names)}";

    private InputException Error(string cause) => lines.Error((layout.Header ?? layout.Data[0]).Line, cause);
}

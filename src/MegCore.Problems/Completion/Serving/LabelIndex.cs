using System.Globalization;

namespace MegCore.Problems;

/// <summary>Finds the user's labels among a model's rows or columns.</summary>
internal sealed class LabelIndex(string[] labels)
{
    private readonly Dictionary<string, int> _places =
        labels.Index().DistinctBy(label => label.Item).ToDictionary(label => label.Item, label => label.Index);

    public string[] Labels => labels;

    /// <summary>Labels for what has only its number from 0.</summary>
    public static LabelIndex Numbering(int count) =>
        new([.. Enumerable.Range(0, count).Select(place => place.ToString(CultureInfo.InvariantCulture))]);

    /// <summary>Null for a label that the fit never saw.</summary>
    public int? Find(string label) => _places.TryGetValue(label, out int place) ? place : null;

    /// <summary>The same for each of another file's indices into its own labels.</summary>
    public int?[] Find(string[] otherLabels, int[] indices)
    {
        int?[] places = Array.ConvertAll(otherLabels, Find);
        return Array.ConvertAll(indices, index => places[index]);
    }
}

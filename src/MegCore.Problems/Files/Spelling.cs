using System.Text.Json;

namespace MegCore.Problems;

/// <summary>How a member of an enum is spelt in files and on the command line: LowRank is low-rank.</summary>
internal static class Spelling
{
    public static string Of(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    /// <summary>The member that is spelt so, if there is one.</summary>
    public static T? Find<T>(string name)
        where T : struct, Enum => Enum.GetValues<T>().Where(value => Of(value) == name).ToArray() is [T only]
        ? only
        : null;
}

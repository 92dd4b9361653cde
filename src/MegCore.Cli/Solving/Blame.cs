using MegCore.Formats;

namespace MegCore.Cli.Solving;

/// <summary>
/// Reports the library's refusal of an argument as a fault of the file or the options that it came from.
/// </summary>
internal static class Blame
{
    public static void On(string path, Action use) => On(path, () =>
    {
        use();
        return true;
    });

    public static T On<T>(string path, Func<T> use) => Translate(use, cause => new InputException(path, cause));

    public static T OnOptions<T>(Func<T> use) => Translate(use, cause => new UsageException(cause));

    public static InputException OnShape(string path, string name, int[] shape, string need) =>
        new(path, $"array '{name}'", $"the shape is ({string.Join(", ", shape)}), but {need}");

    private static T Translate<T>(Func<T> use, Func<string, Exception> blame)
    {
        try
        {
            return use();
        }
        catch (ArgumentException refusal)
        {
            // The name of a C# parameter means nothing to someone at a command line.
            throw blame(refusal.Message.Split(" (Parameter '")[0]);
        }
    }
}

using MegCore.Formats;

namespace MegCore.Cli.Solving;

/// <summary>Reports the library's refusal of some data as a fault of the file that it came from.</summary>
internal static class Blame
{
    public static void On(string path, Action use) => On(path, () =>
    {
        use();
        return true;
    });

    public static T On<T>(string path, Func<T> use)
    {
        try
        {
            return use();
        }
        catch (ArgumentException refusal)
        {
            // The name of a C# parameter means nothing to someone at a command line.
            throw new InputException(path, refusal.Message.Split(" (Parameter '")[0]);
        }
    }
}

namespace MegCore.Solvers;
internal static class Tuning
{
    public static readonly bool On = Environment.GetEnvironmentVariable("TRACE") is not null;
    public static double Get(string name, double d) => Environment.GetEnvironmentVariable(name) is { } s ? double.Parse(s, System.Globalization.CultureInfo.InvariantCulture) : d;
    public static void Trace(string s) { if (On) { Console.Error.WriteLine(s); } }
}

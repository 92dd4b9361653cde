namespace MegCore.Cli.Solving;

internal static class Methods
{
    /// <summary>Whether it is one of Garber and Kaplan's, which take a rank, a step size and a fixed trace.</summary>
    public static bool IsFromPaper(this Method method) => method is Method.LowRank or Method.Exact or Method.Stochastic;
}

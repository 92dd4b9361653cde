using System.Reflection;
using System.Runtime.CompilerServices;
using MegCore;
using MegCore.Mpi;

/// <summary>The calls of an MPI program. They are compiled and bound, but not run: that takes a launcher.</summary>
internal static class Cluster
{
    /// <summary>Throws if a member that these methods use is missing.</summary>
    public static void Bind()
    {
        foreach (string name in new[] { nameof(Start), nameof(Work), nameof(Report) })
        {
            MethodInfo method = typeof(Cluster).GetMethod(name, BindingFlags.NonPublic | BindingFlags.Static)!;
            RuntimeHelpers.PrepareMethod(method.MethodHandle);
        }
    }

    private static int Start() => MpiWorld.Run(work: Work, report: Report);

    private static int Work(MpiWorld world)
    {
        double[] a = new double[] { 1, 2, 3, 4 }[world.ShareOf(count: 4)];
        world.Sum(values: a);
        world.Lead<double>(share: new SensingObjective(1, a, a, a), lead: Console.WriteLine);
        world.Cancel();
        Traffic traffic = world.Traffic;
        Console.WriteLine((traffic.Exchanging, traffic.Leading, traffic.ReducedBytes, traffic.Reductions));
        return world.Cancellation.IsCancellationRequested ? (int)world.Max(world.Rank) : world.Count * world.Threads;
    }

    private static int Report(Exception error) =>
        error is RankFailedException failed ? failed.Rank : error is MpiException ? 3 : 1;
}

using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using MegCore.CApi;
using MegCore.CApi.Abi;

namespace MegCore.Benchmarks.Abi;

/// <summary>
/// Races the C library's engine against the same code under the JIT: in one process, in turns, and by CPU time.
/// </summary>
internal static unsafe class AbiBenchmark
{
    private const int Rounds = 9;

    /// <param name="prefix">Where the C library is installed.</param>
    public static void Run(string prefix)
    {
        // The engine for the instructions that the JIT may use, so DOTNET_EnableAVX512=0 narrows both.
        string level = !X86Base.IsSupported ? "armv8-a"
            : Avx512F.IsSupported ? "x86-64-v4"
            : Avx2.IsSupported ? "x86-64-v3"
            : "x86-64-v2";
        string file = Path.GetFullPath($"{prefix}/lib/megcore/libmegcore_engine_{level}.so");
        nint library = NativeLibrary.Load(file);
        Engine native = new(file, name => NativeLibrary.GetExport(library, name)), jit = new(file, FindManaged);

        Console.WriteLine($"{level}, {Simd.Path} kernels. Set-up and solve, the least CPU time of {Rounds}.\n");
        Console.WriteLine("| Problem | JIT | C library | Ratio |\n|---|---|---|---|");
        foreach (Case problem in Cases.All())
        {
            (Timing Jit, Timing Native)[] rounds =
                [.. Enumerable.Range(0, Rounds).Select(_ => (jit.Solve(problem), native.Solve(problem)))];
            Timing managed = rounds.MinBy(round => round.Jit.Seconds).Jit;
            Timing compiled = rounds.MinBy(round => round.Native.Seconds).Native;
            if (!(Math.Abs(managed.Result.Objective - compiled.Result.Objective)
                <= managed.Result.Gap + compiled.Result.Gap))
            {
                throw new InvalidOperationException($"The two answers to {problem.Name} disagree.");
            }

            Console.WriteLine($"| {problem.Name} | {managed} | {compiled} | {compiled.Seconds / managed.Seconds:F2} |");
        }
    }

    private static nint FindManaged(string export) => typeof(Exports).GetMethods()
        .Single(method => method.GetCustomAttributes(false).OfType<UnmanagedCallersOnlyAttribute>()
            .Any(attribute => attribute.EntryPoint == export))
        .MethodHandle.GetFunctionPointer();

    [UnmanagedCallersOnly]
    private static void Complain(byte* message) => Console.Error.WriteLine(Marshal.PtrToStringUTF8((nint)message));

    private readonly record struct Timing(double Seconds, Result Result)
    {
        public override string ToString() => $"{1000 * Seconds:F0} ms, {Result.Iterations} steps";
    }

    private sealed class Engine
    {
        private readonly Func<string, nint> _find;

        public Engine(string file, Func<string, nint> find)
        {
            _find = name => find($"megcore_engine_{name}");
            var attach = (delegate* unmanaged<nint, delegate* unmanaged<byte*, void>, void>)_find("attach");
            attach(Marshal.StringToCoTaskMemUTF8(file), &Complain);
        }

        public Timing Solve(Case problem)
        {
            var setUp = (delegate* unmanaged<nint, Options*, nint*, Error>)_find($"setup_{problem.Kind}");
            var solve = (delegate* unmanaged<nint, Rule*, Result*, Error>)_find("solve");
            var destroy = (delegate* unmanaged<nint, Error>)_find("destroy");
            var result = new Result { Size = (ulong)sizeof(Result) };
            nint solver;

            TimeSpan start = Environment.CpuUsage.TotalTime;
            bool works = setUp(problem.Struct, null, &solver) == Error.Ok
                && solve(solver, null, &result) == Error.Ok && destroy(solver) == Error.Ok;
            return works && result.Status == SolveStatus.Optimal
                ? new((Environment.CpuUsage.TotalTime - start).TotalSeconds, result)
                : throw new InvalidOperationException($"{problem.Name} was not solved.");
        }
    }
}

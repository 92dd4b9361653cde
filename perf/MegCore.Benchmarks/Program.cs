using System.Globalization;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using MegCore.Benchmarks.Abi;
using MegCore.Benchmarks.Kernels;
using MegCore.Benchmarks.Latency;
using MegCore.Benchmarks.Solvers;
using Perfolizer.Horology;

// BenchmarkDotNet averages over many calls, which hides the slow ones.
if (args is ["latency", string solves])
{
    return LatencyBenchmark.Run(int.Parse(solves, CultureInfo.InvariantCulture)) ? 0 : 1;
}

if (args is ["abi", string prefix])
{
    AbiBenchmark.Run(prefix);
    return 0;
}

if (args is ["scale", string side])
{
    return StepScaling.Run(int.Parse(side, CultureInfo.InvariantCulture)) ? 0 : 1;
}

if (args is ["kernels", string folder])
{
    KernelReport.Write(folder);
    return 0;
}

if (args is ["dense"])
{
    DenseReport.Print();
    return 0;
}

// The memory diagnoser counts every thread, and the collection that it forces wakes finalizers which allocate.
// This switch of BenchmarkDotNet holds them back until the count is taken.
const string BlockFinalizers = "BENCHMARKDOTNET_UNITTEST_BLOCK_FINALIZER_FOR_MEMORYDIAGNOSER";
Environment.SetEnvironmentVariable(BlockFinalizers, BlockFinalizers + "_ACTIVE");

// In process, nothing is rebuilt and the native libraries beside this executable are found.
Job job = Job.Default
    .WithToolchain(InProcessEmitToolchain.Instance)
    .WithWarmupCount(3)
    .WithIterationCount(7)
    .WithIterationTime(TimeInterval.FromMilliseconds(120));

ManualConfig config = DefaultConfig.Instance
    .AddJob(job.AsDefault())
    .AddDiagnoser(MemoryDiagnoser.Default)
    .WithArtifactsPath(Path.Combine("artifacts", "benchmarks"));

// Without arguments the switcher would wait for a choice.
var summaries = BenchmarkSwitcher.FromAssembly(typeof(Program).Assembly)
    .Run(args is [] ? ["--filter", "*"] : args, config);
return summaries.Any(summary => summary.HasCriticalValidationErrors || summary.Reports.Any(report => !report.Success))
    ? 1
    : 0;

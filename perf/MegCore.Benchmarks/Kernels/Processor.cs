using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using System.Text.RegularExpressions;
using BenchmarkDotNet.Environments;

namespace MegCore.Benchmarks.Kernels;

/// <summary>What the results are filed under.</summary>
internal static class Processor
{
    private static readonly string CpuInfo = ReadIfPresent("/proc/cpuinfo");

    /// <summary>With the model's numbers, since a virtual machine often gives a name that fits many.</summary>
    public static string Name { get; } =
        $"{HostEnvironmentInfo.GetCurrent().Cpu.Value?.ProcessorName} {Model()}".Trim();

    /// <summary>Why times from this process would misrepresent the processor, or null if they would not.</summary>
    public static string? Objection() =>
        IsEmulated() ? "the processor is emulated"
        : Environment.GetEnvironmentVariables().Keys.Cast<string>().Where(IsSwitch)
            .Select(variable => $"{variable} is set").FirstOrDefault();

    private static bool IsSwitch(string variable) =>
        Regex.IsMatch(variable, "^DOTNET_(Enable(AVX|SSE|Arm64|HWIntrinsic)|PreferredVectorBitWidth)");

    // An emulator of one process leaves the host's kernel in view. An emulator of a machine gives its own name.
    private static bool IsEmulated()
    {
        bool isArm = RuntimeInformation.ProcessArchitecture == Architecture.Arm64;
        string kernel = ReadIfPresent("/proc/sys/kernel/arch").Trim();
        string names = Name + ReadIfPresent("/proc/device-tree/compatible");
        return RuntimeInformation.ProcessArchitecture != RuntimeInformation.OSArchitecture
            || (kernel != "" && kernel != (isArm ? "aarch64" : "x86_64"))
            || Field(isArm ? "vendor_id" : "CPU implementer") is not null
            || Field("CPU implementer") == "0x00"
            || Regex.IsMatch(names, "QEMU|VirtualApple|dummy-virt");
    }

    private static string Model()
    {
        if (!X86Base.IsSupported)
        {
            return Field("CPU part") is { } part ? $"implementer {Field("CPU implementer")} part {part}" : "";
        }

        int signature = X86Base.CpuId(1, 0).Eax;
        int family = ((signature >> 8) & 0xF) + ((signature >> 20) & 0xFF);
        return $"family {family} model {((signature >> 4) & 0xF) | ((signature >> 12) & 0xF0)}";
    }

    private static string? Field(string key) => CpuInfo.Split('\n')
        .FirstOrDefault(line => line.StartsWith(key, StringComparison.Ordinal))?.Split(':')[1].Trim();

    private static string ReadIfPresent(string path) => File.Exists(path) ? File.ReadAllText(path) : "";
}

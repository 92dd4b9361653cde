using System.Globalization;
using System.Runtime.InteropServices;

namespace MegCore.Blas.Loading;

/// <summary>What an OpenBLAS says about itself, and how it spells its symbols.</summary>
internal sealed unsafe class Build
{
    private const string ConfigurationSymbol = "openblas_get_config";
    private const string WideIntegers = "it was built with 64-bit integers (ILP64), and 32-bit ones are needed";

    private static readonly string[] Prefixes = ["", "scipy_"];

    private readonly Func<string, nint> _find;
    private readonly string _prefix;

    /// <param name="find">The address of a symbol in the library, or 0.</param>
    /// <exception cref="UnusableLibraryException">It is not an OpenBLAS with 32-bit integers.</exception>
    public Build(Func<string, nint> find)
    {
        bool Exports(string prefix, string suffix) => find(prefix + ConfigurationSymbol + suffix) != 0;

        _find = find;
        _prefix = Array.Find(Prefixes, prefix => Exports(prefix, "")) ?? throw new UnusableLibraryException(
            Array.Exists(Prefixes, prefix => Exports(prefix, "64_") || Exports(prefix, "_64"))
                ? WideIntegers
                : $"it is not OpenBLAS, for it has no {ConfigurationSymbol}");
        Configuration = Text(ConfigurationSymbol);
        if (Has("USE64BITINT"))
        {
            throw new UnusableLibraryException(WideIntegers);
        }
    }

    public string Configuration { get; }

    public string Kernel => Text("openblas_get_corename");

    public int Threads
    {
        get => ((delegate* unmanaged<int>)Require("openblas_get_num_threads"))();
        set => ((delegate* unmanaged<int, void>)Require("openblas_set_num_threads"))(value);
    }

    /// <summary>The OpenMP runtime that it is linked to, if any.</summary>
    public OpenMp? OpenMp => Has("USE_OPENMP")
        && _find("omp_get_max_threads") is not 0 and nint address ? new(address, _find("omp_set_num_threads")) : null;

    /// <summary>An address inside the library.</summary>
    public nint Address => Require(ConfigurationSymbol);

    /// <summary>How many threads may call at once.</summary>
    /// <remarks>
    /// A threaded build has two buffers for each of its MAX_THREADS, and its own pool may hold half of them. A serial
    /// build names no such number, and does not say whether it locks its buffers.
    /// </remarks>
    public int MaxCallers => Configuration.Split("MAX_THREADS=") is [_, string rest]
        && int.TryParse(rest.Split(' ')[0], CultureInfo.InvariantCulture, out int count) ? Math.Max(count, 1) : 1;

    /// <summary>Its buffers. SciPy's prefix is on public names only.</summary>
    public BufferTable OpenBuffers() => new(MaxCallers, _find("blas_memory_alloc"), _find("blas_memory_free"));

    /// <summary>Keeps OpenBLAS working while the process exits. Nothing else may be using it yet.</summary>
    /// <remarks>
    /// Its destructor unmaps the buffers and forgets the kernels, under any thread that is still solving. But it acts
    /// only once, so it is run now. The kernels are then chosen again, and the buffers come back as they are needed.
    /// A build that pins its threads, or has buffers for each thread, loses more than that and is left alone.
    /// </remarks>
    public void SpendDestructor()
    {
        if (_find("gotoblas_quit") is not 0 and nint quit && Has("NO_AFFINITY") && !Has("USE_TLS"))
        {
            ((delegate* unmanaged<void>)quit)();
            if (_find("gotoblas_dynamic_init") is not 0 and nint chooseKernels)
            {
                ((delegate* unmanaged<void>)chooseKernels)();
            }
        }
    }

    /// <summary>The address of a symbol, given its plain name, or 0.</summary>
    public nint Find(string symbol) => _find(_prefix + symbol);

    public nint Require(string symbol) => Find(symbol) is not 0 and nint address
        ? address
        : throw new UnusableLibraryException($"it has no {_prefix}{symbol}");

    private bool Has(string option) => Configuration.Contains(option, StringComparison.Ordinal);

    private string Text(string symbol) =>
        Marshal.PtrToStringUTF8(((delegate* unmanaged<nint>)Require(symbol))())?.Trim() ?? "";
}

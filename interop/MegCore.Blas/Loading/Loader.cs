using System.Runtime.Intrinsics.X86;

namespace MegCore.Blas.Loading;

/// <summary>An OpenBLAS that is ready for use.</summary>
internal sealed record Library(Routines Routines, OpenBlasInfo Info);

/// <summary>Finds the first OpenBLAS on a search path that has all the routines and passes the self-test.</summary>
internal static class Loader
{
    private const string LapackeSymbol = "LAPACKE_dsyevr_work";

    /// <exception cref="OpenBlasLoadException">There is none.</exception>
    /// <exception cref="InsufficientMemoryException">The address space has no room for it.</exception>
    public static Library Load(SearchPath searchPath)
    {
        BufferTable.RequireRoomToLoad();

        // OpenBLAS reads both as it is loaded, and would at once start a thread for each core.
        using var threads = new ScopedVariable("OPENBLAS_NUM_THREADS", _ => "1");
        using var kernel = new ScopedVariable("OPENBLAS_CORETYPE", chosen => ChooseKernel(
            chosen, Avx2.IsSupported && Fma.IsSupported, Avx512F.VL.IsSupported && Avx512BW.IsSupported));

        List<LoadAttempt> attempts = [];
        foreach (Candidate candidate in searchPath.Candidates)
        {
            List<SharedLibrary> opened = [];
            try
            {
                return Load(candidate, opened);
            }
            catch (UnusableLibraryException refusal)
            {
                opened.ForEach(library => library.Close());
                attempts.Add(new(candidate.Path, candidate.Origin, refusal.Message));
            }
        }

        // Another thread may have taken the room meanwhile, and then the files are not at fault.
        BufferTable.RequireRoomToLoad();
        throw new OpenBlasLoadException(attempts, searchPath.Mend);
    }

    /// <summary>The user's choice, else one by the CPU's features. Null leaves the choice to OpenBLAS.</summary>
    /// <remarks>
    /// OpenBLAS goes by model numbers, and gives Intel CPUs newer than itself its SSE3 kernels. It obeys a choice that
    /// the CPU cannot run, such as one made for another machine, and the process then dies.
    /// </remarks>
    public static string? ChooseKernel(string? chosen, bool hasAvx2, bool hasAvx512)
    {
        bool canRun = chosen?.ToUpperInvariant() switch
        {
            null => false,
            "SKYLAKEX" or "COOPERLAKE" or "SAPPHIRERAPIDS" => hasAvx512,
            "HASWELL" or "ZEN" or "SANDYBRIDGE" => hasAvx2,

            // These need AMD's FMA4 or 3DNow!, which later CPUs dropped. Where they do run, another choice does too.
            "BULLDOZER" or "PILEDRIVER" or "STEAMROLLER" or "EXCAVATOR" => false,
            "ATHLON" or "OPTERON" or "OPTERON_SSE3" or "OPTERON(SSE3)" => false,
            _ => true,
        };
        return canRun ? chosen : hasAvx512 ? "SkylakeX" : hasAvx2 ? "Haswell" : null;
    }

    /// <summary>Takes each routine from OpenBLAS, or else from a separate LAPACKE, and tests them.</summary>
    public static Routines Bind(Build build, Func<string, nint> findInLapacke)
    {
        nint Find(string symbol) => build.Find(symbol) == 0 && findInLapacke(symbol) is not 0 and nint address
            ? address
            : build.Require(symbol);

        var routines = new Routines(Find, new CallGate(build.MaxCallers, build.OpenBuffers().TryGrow, build.OpenMp));
        SelfTest.Run(routines);
        return routines;
    }

    private static Library Load(Candidate candidate, List<SharedLibrary> opened)
    {
        SharedLibrary openBlas = Open(candidate.Path, opened);
        var build = new Build(openBlas.Find);
        if (!openBlas.WasAlreadyLoaded)
        {
            build.SpendDestructor();
            if (build.OpenMp is null)
            {
                build.Threads = 1;
            }
        }

        List<LoadedLibrary> libraries = [new("OpenBLAS", openBlas.FileAt(build.Address), candidate.Origin)];
        SharedLibrary lapacke = build.Find(LapackeSymbol) != 0 ? openBlas : OpenLapacke(libraries, opened);
        int threads = build.OpenMp is null ? build.Threads : 1;
        return new(Bind(build, lapacke.Find), new(build.Configuration, build.Kernel, threads, libraries));
    }

    private static SharedLibrary OpenLapacke(List<LoadedLibrary> libraries, List<SharedLibrary> opened)
    {
        LoadedLibrary openBlas = libraries[0];
        string? folder = Path.GetDirectoryName(openBlas.Path);

        // Debian's LAPACKE asks for these names, which may lead to the slow reference code unless OpenBLAS's own
        // versions are loaded first.
        foreach (string path in (string[])[Path.Join(folder, "libblas.so.3"), Path.Join(folder, "liblapack.so.3")])
        {
            if (File.Exists(path))
            {
                Open(path, opened);
            }
        }

        List<LoadAttempt> attempts = [];
        foreach (Candidate candidate in SearchPath.LapackeFor(openBlas))
        {
            try
            {
                SharedLibrary lapacke = Open(candidate.Path, opened);
                libraries.Add(new("LAPACKE", lapacke.FileAt(lapacke.Find(LapackeSymbol)), candidate.Origin));
                if (lapacke.Find("dsyevr_") is not 0 and nint address
                    && lapacke.FileAt(address) is string lapack && lapack != openBlas.Path)
                {
                    bool isBeside = Path.GetDirectoryName(lapack) == folder;
                    libraries.Add(new("LAPACK", lapack, isBeside ? openBlas.Origin : LibraryOrigin.System));
                }

                return lapacke;
            }
            catch (UnusableLibraryException refusal)
            {
                attempts.Add(new(candidate.Path, candidate.Origin, refusal.Message));
            }
        }

        throw new UnusableLibraryException($"it needs a separate LAPACKE; tried {string.Join("; ", attempts)}");
    }

    private static SharedLibrary Open(string path, List<SharedLibrary> opened)
    {
        opened.Add(new(path));
        return opened[^1];
    }
}

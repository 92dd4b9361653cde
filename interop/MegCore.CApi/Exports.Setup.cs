using System.Runtime.InteropServices;
using MegCore.Blas;
using MegCore.Blas.Loading;
using MegCore.CApi.Abi;
using MegCore.CApi.Sessions;

namespace MegCore.CApi;

// The calls that start the library and set up solvers.
internal static unsafe partial class Exports
{
    // A failure is not kept, since memory that was short may have been freed by the next call.
    private static readonly Lazy<Info> Description = new(LoadOpenBlas, LazyThreadSafetyMode.PublicationOnly);
    private static byte* _file;

    /// <summary>The first call. It only keeps its arguments, so it cannot fail.</summary>
    [UnmanagedCallersOnly(EntryPoint = Prefix + "attach")]
    public static void Attach(byte* file, delegate* unmanaged<byte*, void> report, delegate* unmanaged<int, void> mode)
    {
        _file = file;
        Errors.Sink = report;
        HostMode.Switch = mode;
    }

    [UnmanagedCallersOnly(EntryPoint = Prefix + "describe")]
    public static Error Describe(Info* info) => Guard(&FillInfo, (nint)info);

    [UnmanagedCallersOnly(EntryPoint = Prefix + "setup_sensing")]
    public static Error SetUpSensing(Sensing* problem, Options* options, nint* solver) =>
        SetUp(problem, options, solver);

    [UnmanagedCallersOnly(EntryPoint = Prefix + "setup_completion")]
    public static Error SetUpCompletion(Completion* problem, Options* options, nint* solver) =>
        SetUp(problem, options, solver);

    [UnmanagedCallersOnly(EntryPoint = Prefix + "setup_robust_pca")]
    public static Error SetUpRobustPca(RobustPca* problem, Options* options, nint* solver) =>
        SetUp(problem, options, solver);

    [UnmanagedCallersOnly(EntryPoint = Prefix + "setup_phase_masks")]
    public static Error SetUpPhaseMasks(PhaseMasks* problem, Options* options, nint* solver) =>
        SetUp(problem, options, solver);

    [UnmanagedCallersOnly(EntryPoint = Prefix + "setup_phase_rows")]
    public static Error SetUpPhaseRows(PhaseRows* problem, Options* options, nint* solver) =>
        SetUp(problem, options, solver);

    [UnmanagedCallersOnly(EntryPoint = Prefix + "setup_tomography")]
    public static Error SetUpTomography(Tomography* problem, Options* options, nint* solver) =>
        SetUp(problem, options, solver);

    [UnmanagedCallersOnly(EntryPoint = Prefix + "setup_sdp")]
    public static Error SetUpSdp(Sdp* problem, Options* options, nint* solver) =>
        SetUp(problem, options, solver);

    [UnmanagedCallersOnly(EntryPoint = Prefix + "setup_maxcut")]
    public static Error SetUpMaxCut(MaxCut* problem, Options* options, nint* solver) =>
        SetUp(problem, options, solver);

    [UnmanagedCallersOnly(EntryPoint = Prefix + "setup_callbacks")]
    public static Error SetUpCallbacks(Callbacks* problem, Options* options, nint* solver) =>
        SetUp(problem, options, solver);

    private static Error SetUp<TProblem>(TProblem* problem, Options* options, nint* solver)
        where TProblem : unmanaged, IProblem
    {
        try
        {
            Span<nint> handle = Caller.Array(solver, "solver");
            TProblem given = Caller.Read(problem, "problem", TProblem.FirstSize);
            SolverOptions chosen = Caller.ReadOptional(options, "options", Options.FirstSize).ForSolver();

            // Some problems build no solver until the first solve, which is too late to refuse the options.
            if (given is not (Sdp or MaxCut))
            {
                bool isBound = given is RobustPca or PhaseMasks { Trace: 0 } or PhaseRows { Trace: 0 };
                chosen.Validate(isBound ? TraceConstraint.AtMost(1) : TraceConstraint.EqualTo(1));
            }

            _ = Description.Value;
            handle[0] = Handle.Issue(given.SetUp(chosen));
            return Error.Ok;
        }
        catch (Exception exception)
        {
            return Errors.Report(exception);
        }
    }

    private static void FillInfo(nint info) => Caller.Fill(Caller.Struct((Info*)info, "info"), Description.Value);

    private static Info LoadOpenBlas()
    {
        SearchPath.OnlyBundle = Path.GetDirectoryName(Marshal.PtrToStringUTF8((nint)_file));
        OpenBlasInfo openBlas = OpenBlas.EnsureLoaded();
        return new()
        {
            Engine = _file,
            Simd = Keep(Simd.Path.ToString().ToLowerInvariant()),
            OpenBlas = Keep(openBlas.Libraries[0].Path),
            Configuration = Keep(openBlas.Configuration),
        };

        static byte* Keep(string text) => (byte*)Marshal.StringToCoTaskMemUTF8(text);
    }
}

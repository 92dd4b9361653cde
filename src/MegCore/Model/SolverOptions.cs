namespace MegCore;

/// <summary>What is fixed when a solver is built. The defaults need no tuning.</summary>
public sealed record SolverOptions
{
    /// <summary>
    /// The rule by which the solver steps. Unless it is set, an <see cref="SdpSolver"/> chooses between the adaptive
    /// and the interior-point method.
    /// </summary>
    public Method Method
    {
        get => GivenMethod ?? Method.Adaptive;
        init => GivenMethod = value;
    }

    /// <summary>The starting rank. Algorithm 2 needs it and keeps it. Above n it counts as n.</summary>
    public int? Rank { get; init; }

    /// <summary>A cap on the rank. A problem that needs more ends as <see cref="SolveStatus.RankLimit"/>.</summary>
    public int? MaxRank { get; init; }

    /// <summary>
    /// The rank up to which nothing allocates after construction. By default it is <see cref="MaxRank"/> if that is
    /// set, and otherwise 32, or less where memory is short.
    /// </summary>
    public int? ReservedRank { get; init; }

    /// <summary>The number of threads, the caller's included.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>The source of all random choices. The same input, seed and thread count give the same bits.</summary>
    public long Seed { get; init; }

    /// <summary>η for the paper's methods, in log X − η·∇f. By default it is found from the gradients.</summary>
    public Schedule? StepSize { get; init; }

    /// <summary>ε for the paper's methods: the share of the trace in the tail. Algorithm 1 uses only ε₀.</summary>
    public Schedule Epsilon { get; init; } = Schedule.PaperEpsilon;

    /// <summary>
    /// The measurements in a stochastic gradient: whole masks for diffraction, and whole settings for tomography. By
    /// default it is a sixteenth of them and at most 1024, or 128 for an <see cref="IStochasticObjective{T}"/>.
    /// A batch as large as the data gives the full gradient.
    /// </summary>
    public int? BatchSize { get; init; }

    /// <summary>
    /// What a stochastic method gives. By default, Algorithm 1 the average and Algorithm 2 the last X.
    /// </summary>
    public Answer? Answer { get; init; }

    /// <summary>
    /// The eigenvalues of Y that make b in the <see cref="StepCertificate"/>: r + 1 by default. With n or more, each
    /// step forms an n×n matrix.
    /// </summary>
    public int? CertificateEigenvalues { get; init; }

    /// <summary>Whether b is instead a randomised Lanczos estimate of tr Y.</summary>
    public bool EstimateCertificateTrace { get; init; }

    /// <summary>
    /// Whether an objective of your own is checked, at the cost of a few evaluations: its gradient against its values,
    /// its values against its lower bound, and its convexity. A fault throws an <see cref="ObjectiveException"/>.
    /// </summary>
    public bool CheckObjective { get; init; } = true;

    internal Method? GivenMethod { get; init; }

    /// <summary>The largest n at which n×n matrices are formed. Tests lower it to reach the other path.</summary>
    internal int LargestDenseOrder { get; init; } = Eigen.Workspace<double>.LargestDenseOrder;

    /// <summary>Tests lower it, so that small problems are shared among the threads too.</summary>
    internal double SmallestPart { get; init; } = Memory.Workers.SmallestPart;

    /// <summary>A cap on the rank that comes from the problem, and so reserves no memory.</summary>
    internal int? UsefulRank { get; init; }

    /// <summary>What time limits are measured by, in place of the system's clock. Tests set it.</summary>
    internal TimeProvider? Clock { get; init; }

    internal bool IsPaperMethod => Method is Method.LowRank or Method.Exact or Method.Stochastic;

    internal bool IsStochastic => Method == Method.Stochastic || (Method == Method.Exact && BatchSize is not null);

    internal Answer ChosenAnswer =>
        Answer ?? (IsStochastic && Method == Method.Exact ? MegCore.Answer.Average : MegCore.Answer.Last);

    internal bool IsDenseAt(int order) =>
        order <= LargestDenseOrder || Method == Method.Exact || CertificateEigenvalues >= order;

    internal void Validate(TraceConstraint constraint)
    {
        Require.PositiveAndFinite(constraint.Trace, nameof(constraint));
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(Rank ?? 1, nameof(Rank));
        ArgumentOutOfRangeException.ThrowIfLessThan(MaxRank ?? int.MaxValue, Rank ?? 1, nameof(MaxRank));
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(ReservedRank ?? 1, nameof(ReservedRank));
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(BatchSize ?? 1, nameof(BatchSize));
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(Threads, nameof(Threads));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(Threads, 1024, nameof(Threads));
        if (FindConflict(constraint) is { } conflict)
        {
            throw new ArgumentException(conflict);
        }
    }

    private string? FindConflict(TraceConstraint constraint)
    {
        bool isAdaptive = !IsPaperMethod, hasFixedRank = Method is Method.LowRank or Method.Stochastic;
        bool choosesCertificate = CertificateEigenvalues is not null || EstimateCertificateTrace;
        return !Enum.IsDefined(Method) || !Enum.IsDefined(ChosenAnswer) ? "There is no such method or answer."
            : Method == Method.InteriorPoint ? "The interior-point method is for semidefinite programs alone."
            : StepSize is { IsValid: false } ? "The step size must be positive and finite, and must not grow."
            : Epsilon is not { IsValid: true } || Epsilon.At(0) > 0.75
                ? "ε must start above 0 and at most at 0.75, and must not grow."
            : isAdaptive && (StepSize is not null || Epsilon != Schedule.PaperEpsilon)
                ? "The adaptive method takes no step size and no ε."
            : !isAdaptive && constraint.IsBound ? "The paper's methods need the trace to be fixed, not bounded."
            : hasFixedRank && Rank is null ? "The low-rank and stochastic methods need a rank."
            : Method == Method.Exact && MaxRank is not null ? "The exact method always has full rank."
            : !IsStochastic && BatchSize is not null ? "Only the stochastic and exact methods take a batch size."
            : !IsStochastic && ChosenAnswer != MegCore.Answer.Last
                ? "Only stochastic gradients give a choice of answer."
            : hasFixedRank && Answer == MegCore.Answer.Average ? "Only the exact method can hold the average."
            : !hasFixedRank && choosesCertificate ? "Only the low-rank and stochastic methods have a step certificate."
            : CertificateEigenvalues is not null && EstimateCertificateTrace ? "b is either a sum or an estimate."
            : CertificateEigenvalues <= Rank ? "The step certificate needs more eigenvalues than the rank."
            : null;
    }
}

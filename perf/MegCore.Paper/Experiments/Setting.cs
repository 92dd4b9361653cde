using MegCore.Paper.Instances;

namespace MegCore.Paper.Experiments;

/// <summary>A problem and the parameters of the paper's two algorithms. The defaults are the paper's.</summary>
internal sealed record Setting(Problem Problem)
{
    /// <summary>r, the rank of the start and of Algorithm 2.</summary>
    public int SvdRank { get; init; } = Problem.Rank;

    /// <summary>η = 1/β.</summary>
    public double StepSize { get; init; } =
        1 / ((Problem.Pairs == 1 ? 0.4 : 12) * Math.Sqrt(Problem.Rank * Problem.Order));

    /// <summary>c, in εₜ = 0.8/(t + c + 1)².</summary>
    public int Delay { get; init; } = Problem.Pairs == 1 ? 10 : 100;

    /// <summary>T.</summary>
    public int Steps { get; init; } = Problem.Pairs == 1 ? 200 : 400;

    public SolverOptions OptionsFor(Method method) => new()
    {
        Method = method,
        Rank = SvdRank,
        StepSize = StepSize,
        Epsilon = new Schedule(0.8, Offset: Delay + 1, Power: 2),
        CertificateEigenvalues = method == Method.LowRank ? Problem.Order : null,
    };
}

using System.CommandLine;
using System.Numerics;
using MegCore.Problems;

namespace MegCore.Cli.Solving;

/// <summary>The options that only the paper's methods take.</summary>
internal sealed class PaperOptions
{
    private readonly Option<double?> _step = OptionTypes.Positive(
        "--step", "ETA", "The step size of the paper's methods. Default: found from the gradients.");

    private readonly Option<StepSchedule?> _stepSchedule = OptionTypes.Choice<StepSchedule>(
        "--step-schedule", "Keep --step, which is the default, or divide it by the square root of the step's number.");

    private readonly Option<(double, double, double)?> _epsilon = OptionTypes.Triple(
        "--epsilon", "A,B,P", "The tail's share of the trace at step t is A/(t + B)^P. Default: 0.8,11,2.");

    private readonly Option<long?> _batch = OptionTypes.Whole(
        "--batch",
        "L",
        "Measurements, masks or settings in a stochastic gradient. Default: a sixteenth, up to 1024.",
        least: 1);

    private readonly Option<Answer?> _answer = OptionTypes.Choice<Answer>(
        "--answer", "The iterate that stochastic gradients give. Default: average for exact, otherwise last.");

    private readonly Option<Start?> _start = OptionTypes.Choice<Start>(
        "--start", "Begin at the paper's spectral point of this --rank, with its sign as printed or reversed.");

    private readonly Option<long?> _eigenvalues = OptionTypes.Whole(
        "--certificate-eigenvalues", "K", "Eigenvalues in the step certificate's sum. Default: rank + 1.", least: 2);

    private readonly Option<bool> _estimate = new("--certificate-estimate")
    {
        Description = "Use a randomised estimate of the whole sum in the step certificate.",
    };

    private enum StepSchedule
    {
        Fixed,
        Sqrt,
    }

    private enum Start
    {
        Paper,
        PaperReversed,
    }

    public Option[] All => [_step, _stepSchedule, _epsilon, _batch, _answer, _start, _eigenvalues, _estimate];

    public Option? FindGiven(ParseResult request) => All.FirstOrDefault(option => IsGiven(option, request));

    public string? FindConflict(ParseResult request, Method method, bool hasRank, bool hasWarmStart)
    {
        bool Has(Option option) => IsGiven(option, request);
        bool hasFixedRank = method is Method.LowRank or Method.Stochastic;
        bool isStochastic = method == Method.Stochastic || (method == Method.Exact && Has(_batch));
        return !method.IsFromPaper() && FindGiven(request) is { } stray
                ? $"{stray.Name} needs --method low-rank, exact or stochastic."
            : hasFixedRank && !hasRank && !hasWarmStart
                ? $"--method {Spelling.Of(method)} needs --rank or --warm-start."
            : Has(_stepSchedule) && !Has(_step) ? "--step-schedule needs --step."
            : Has(_batch) && !isStochastic ? "--batch needs --method stochastic or exact."
            : Has(_answer) && !isStochastic ? "--answer needs --method stochastic, or exact with --batch."
            : Has(_start) && (hasWarmStart || !hasRank) ? "--start needs --rank, and takes the place of --warm-start."
            : null;
    }

    public SolverOptions AddTo(SolverOptions options, ParseResult request) => options with
    {
        StepSize = request.GetValue(_step) is { } step
            ? request.GetValue(_stepSchedule) == StepSchedule.Sqrt ? Schedule.InverseSquareRoot(step) : new(step)
            : null,
        Epsilon =
            request.GetValue(_epsilon) is var (scale, offset, power) ? new(scale, offset, power) : options.Epsilon,
        BatchSize = (int?)request.GetValue(_batch),
        Answer = request.GetValue(_answer),
        CertificateEigenvalues = (int?)request.GetValue(_eigenvalues),
        EstimateCertificateTrace = request.GetValue(_estimate),
    };

    /// <summary>The spectral start, if it was asked for.</summary>
    public StoredMatrix<T>? FindStart<T>(IObjective<T> objective, TraceConstraint constraint, Session session)
        where T : unmanaged, INumberBase<T>
    {
        if (session.Request.GetValue(_start) is not { } start)
        {
            return null;
        }

        (T[] vectors, double[] weights) = SpectralStart.Find(
            objective,
            constraint.Trace,
            session.SolverOptions.Rank!.Value,
            session.SolverOptions.Seed,
            start == Start.Paper ? SpectralSign.AsPrinted : SpectralSign.Descending);
        return new(objective.Order, vectors, weights);
    }

    private static bool IsGiven(Option option, ParseResult request) => request.GetResult(option) is { Implicit: false };
}

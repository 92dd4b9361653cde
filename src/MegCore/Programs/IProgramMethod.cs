namespace MegCore.Programs;

/// <summary>
/// A way to solve a presolved program. Its X is the user's, and its y belongs to the presolved constraints.
/// </summary>
internal interface IProgramMethod : IDisposable
{
    FactoredMatrix<double> Solution { get; }

    /// <summary>The y behind the last solve's verdict.</summary>
    ReadOnlySpan<double> Multipliers { get; }

    /// <summary>The error of the last solve's answer, by which two methods are compared.</summary>
    double Error { get; }

    /// <summary>Goes on from where it stands.</summary>
    /// <param name="rule">When to stop. Its time limit is what is left.</param>
    /// <param name="flops">The work after which it gives up as stalled.</param>
    /// <param name="progress">Is called after each step.</param>
    /// <param name="cancellation">Ends the solve.</param>
    SdpResult Solve(StoppingRule rule, double flops, IProgress<StepReport>? progress, CancellationToken cancellation);

    StepReport Step();

    void WarmStart(ReadOnlyBlock<double> vectors, ReadOnlySpan<double> weights, ReadOnlySpan<double> multipliers);

    void CopyCurrentMultipliers(Span<double> destination);
}

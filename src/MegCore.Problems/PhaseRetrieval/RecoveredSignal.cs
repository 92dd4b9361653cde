namespace MegCore.Problems;

/// <summary>The answer to a phase retrieval problem.</summary>
/// <param name="Signal">x. An image goes row by row.</param>
/// <param name="Result">The status and the certificate of the X that it was read from.</param>
public sealed record RecoveredSignal<T>(T[] Signal, SolveResult Result);

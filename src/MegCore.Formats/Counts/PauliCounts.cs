using System.Numerics;

namespace MegCore.Formats;

/// <summary>How often each outcome of each Pauli setting was seen.</summary>
/// <param name="Settings">Strings of X, Y and Z with a letter for every qubit, sorted; at least one.</param>
/// <param name="Counts">For each setting in turn, the counts of the outcomes 0 to 2^q − 1. Not all are 0.</param>
/// <param name="Target">The state that was meant, if one was given: n amplitudes or an n×n matrix.</param>
/// <param name="Notes">One-line remarks for the user on what was skipped.</param>
public sealed record PauliCounts(
    string[] Settings, double[] Counts, NpyArray<Complex>? Target, IReadOnlyList<string> Notes);

namespace MegCore.Formats;

/// <summary>
/// Maximise ⟨F₀, X⟩ subject to ⟨Fₖ, X⟩ = cₖ, with the blocks laid along the diagonal of one X. Entry e is Values[e], at
/// Rows[e] and Columns[e] of matrix Matrices[e], and at its mirror image.
/// </summary>
/// <param name="Order">The order of X.</param>
/// <param name="BlockSizes">As in the file, where a negative size means a diagonal block.</param>
/// <param name="RightSides">c.</param>
/// <param name="Matrices">k, which is 0 for the cost.</param>
/// <param name="Rows">Rows of X, from 0.</param>
/// <param name="Columns">Columns of X, from 0, and none below its row.</param>
/// <param name="Values">Finite numbers other than 0.</param>
/// <param name="Notes">One-line remarks for the user on what was assumed.</param>
public sealed record SdpaProblem(
    int Order,
    int[] BlockSizes,
    double[] RightSides,
    int[] Matrices,
    int[] Rows,
    int[] Columns,
    double[] Values,
    IReadOnlyList<string> Notes)
{
    /// <summary>How many of the leading diagonal entries of X are free in sign. They form the first block.</summary>
    public int FreeCount { get; init; }

    /// <summary>Whether the file minimises, so that its objective is the negative of ⟨F₀, X⟩.</summary>
    public bool Minimizes { get; init; }

    /// <summary>
    /// The same program with X ⪰ 0 throughout, as a solver takes it. Free variable j becomes Xⱼⱼ less entry j of one
    /// more diagonal block, which comes last.
    /// </summary>
    public SdpaProblem WithFreeVariablesSplit()
    {
        int[] free = [.. Enumerable.Range(0, Rows.Length).Where(e => Rows[e] < FreeCount)];
        return FreeCount == 0 ? this : this with
        {
            Order = Order + FreeCount,
            BlockSizes = [.. BlockSizes, -FreeCount],
            Matrices = [.. Matrices, .. free.Select(e => Matrices[e])],
            Rows = [.. Rows, .. free.Select(e => Order + Rows[e])],
            Columns = [.. Columns, .. free.Select(e => Order + Rows[e])],
            Values = [.. Values, .. free.Select(e => -Values[e])],
            FreeCount = 0,
        };
    }
}

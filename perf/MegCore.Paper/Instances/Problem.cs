namespace MegCore.Paper.Instances;

/// <summary>Random instances of min ½ Σᵢ (tr(Aᵢᵀ·X·Bᵢ) − yᵢ)² over the X ⪰ 0 of trace τ.</summary>
/// <param name="Order">n, which is also the trace of the ground truth M.</param>
/// <param name="Rank">The rank of M.</param>
/// <param name="Pairs">p, the number of orthonormal columns of each Aᵢ and Bᵢ.</param>
internal sealed record Problem(int Order, int Rank, int Pairs = 1)
{
    /// <summary>m.</summary>
    public int Count { get; init; } = 20 * Order * Rank;

    /// <summary>κ, the norm of the noise over that of the clean measurements.</summary>
    public double Noise { get; init; } = 0.5;

    /// <summary>τ.</summary>
    public double Trace { get; init; } = (Rank < 20 ? 0.5 : 0.65) * Order;
}

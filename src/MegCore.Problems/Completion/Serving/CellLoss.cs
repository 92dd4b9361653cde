using MegCore.Algebra;

namespace MegCore.Problems;

/// <summary>The loss at one cell, as a function of the model's score there in the user's units.</summary>
/// <param name="Kind">The loss. The implicit one takes a confidence for the value, and leaves out its ½‖Z‖².</param>
/// <param name="Threshold">Huber's δ.</param>
/// <param name="Scales">The units that the loss is in, if they are not the user's.</param>
internal sealed record CellLoss(CompletionLoss Kind, double Threshold = 1, ColumnScales? Scales = null)
{
    // After an exact fit, the noise is kept at this share of the values' norm, so that each row can be solved for.
    private const double LeastNoise = 1e-6;

    public bool IsQuadratic => Kind is CompletionLoss.Squared or CompletionLoss.Implicit;

    /// <summary>
    /// The curvature of a parabola that touches the loss from above at this score, and minus their slope. The logistic
    /// loss's is from Jaakkola and Jordan (2000).
    /// </summary>
    public (double Weight, double Pull) Majorize(double value, double score, int column)
    {
        switch (Kind)
        {
            case CompletionLoss.Implicit:
                return (value - 1, value - ((value - 1) * score));
            case CompletionLoss.Logistic:
                double tanh = Math.Tanh(score / 2);
                return (score == 0 ? 0.25 : tanh / (2 * score), ((value > 0 ? 1 : -1) - tanh) / 2);
            default:
                double scale = ScaleOf(column), residual = (value - score) / scale;
                double share = Kind == CompletionLoss.Huber ? Math.Min(1, Threshold / Math.Abs(residual)) : 1;
                return (share / scale / scale, share * residual / scale);
        }
    }

    /// <summary>
    /// λ, the multiplier of the bound on the nuclear norm, which is the gradient's largest singular value. With it come
    /// the gradient's norm, and the least noise to reckon with. All three are in the loss's units.
    /// </summary>
    /// <param name="cells">This peer's.</param>
    /// <param name="baseline">Null if the values are centred.</param>
    /// <param name="z">The fit, in the loss's units.</param>
    public (double Shrinkage, double Norm, double Least) Measure(Entries cells, Baseline? baseline, LowRankMatrix z)
    {
        double[] fitted = cells.Sample(z), pulls = new double[cells.Count], firstPulls = new double[cells.Count];
        for (int k = 0; k < cells.Count; k++)
        {
            (int column, double value) = (cells.Columns[k], cells.Values[k]);
            (double offset, double scale) = (baseline?[cells.Rows[k], column] ?? 0, ScaleOf(column));
            if (Kind != CompletionLoss.Implicit || value > 0)
            {
                pulls[k] = scale * Majorize(value, offset + (scale * fitted[k]), column).Pull;
                firstPulls[k] = scale * Majorize(value, offset, column).Pull;
            }
        }

        IPeers peers = cells.Peers;
        double least = Math.Max(double.Epsilon, LeastNoise * peers.Norm(Scalar.Norm<double>(firstPulls)));
        double norm = Kind == CompletionLoss.Implicit ? 0 : peers.Norm(Scalar.Norm<double>(pulls));
        double zeros = Kind == CompletionLoss.Implicit ? z.SquaredNorm() : 0;
        double nuclearNorm = (Scalar.Dot(z.Left, z.Left) + Scalar.Dot(z.Right, z.Right)) / 2;

        // At the optimum, λ = −⟨∇f, Z⟩/‖Z‖_*. Near an exact fit that is unsteady, but the norm bounds it below.
        double slope = peers.Sum(Scalar.Dot<double>(pulls, fitted)) - zeros;
        double floor = Math.Max(least, norm / Math.Sqrt(Math.Min(z.RowCount, z.ColumnCount)));
        return (nuclearNorm > 0 ? Math.Max(slope / nuclearNorm, floor) : floor, norm, least);
    }

    private double ScaleOf(int column) => Scales?.Scales[column] ?? 1;
}

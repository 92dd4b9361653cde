namespace MegCore.Problems;

/// <summary>A copy of an X that outlives its solver.</summary>
internal sealed class StoredMatrix
{
    private readonly double[] _vectors, _weights;
    private readonly double _tail;
    private readonly int _order;

    public StoredMatrix(FactoredMatrix<double> x) =>
        (_vectors, _weights, _tail, _order) = (x.Vectors.ToArray(), x.Weights.ToArray(), x.Tail, x.Order);

    public (double[] Vectors, double[] Weights) Factors => (_vectors, _weights);

    public FactoredMatrix<double> View => new(new(_vectors, _order, _weights.Length), _weights, _tail);
}

namespace MegCore.Eigen;

/// <summary>A Hermitian matrix that is known by its products. Every destination has no gaps between its rows.</summary>
internal interface IOperator<T>
    where T : unmanaged
{
    /// <summary>product ← A·block.</summary>
    void Apply(ReadOnlyBlock<T> block, Block<T> product);

    /// <summary>A itself, valid until the next call. Only the dense path may ask.</summary>
    ReadOnlyBlock<T> Form();
}

namespace MegCore.Blas;

/// <summary>What a product does to an operand first.</summary>
internal enum Operation
{
    None,

    /// <summary>The conjugate transpose, which for real matrices is the transpose.</summary>
    Adjoint,
}

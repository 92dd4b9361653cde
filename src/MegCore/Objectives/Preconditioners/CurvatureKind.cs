namespace MegCore.Objectives;

/// <summary>What a built-in objective measures of its curvature, and so which preconditioner it has.</summary>
internal enum CurvatureKind
{
    None,

    /// <summary>For a <see cref="JacobiPreconditioner"/>.</summary>
    Diagonal,

    /// <summary>For a <see cref="GramPreconditioner{T}"/>.</summary>
    Gram,
}

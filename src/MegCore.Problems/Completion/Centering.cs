namespace MegCore.Problems;

/// <summary>What is subtracted from the observed values before the low-rank matrix is fitted to them.</summary>
public enum Centering
{
    /// <summary>Nothing.</summary>
    None,

    /// <summary>Their mean.</summary>
    Mean,

    /// <summary>Their mean, and a regularised bias for each row and each column.</summary>
    Biases,
}

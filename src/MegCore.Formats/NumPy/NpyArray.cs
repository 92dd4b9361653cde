namespace MegCore.Formats;

/// <summary>A NumPy array.</summary>
/// <param name="Shape">The length of each axis; empty for a scalar.</param>
/// <param name="Values">The elements in C order, where the last index runs fastest.</param>
public sealed record NpyArray<T>(int[] Shape, T[] Values);

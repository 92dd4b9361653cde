using System.Numerics;
using MegCore.Cli.Solving;
using MegCore.Formats;
using MegCore.Problems;

namespace MegCore.Cli.Phase;

/// <summary>The arrays of a phase retrieval file, with shapes that agree. It has this process's share.</summary>
/// <param name="SignalShape">The shape of x.</param>
/// <param name="Design">The masks, or the matrix a.</param>
/// <param name="Intensities">y.</param>
/// <param name="IsDiffraction">Whether the design holds masks.</param>
internal sealed record PhaseData(int[] SignalShape, Complex[] Design, double[] Intensities, bool IsDiffraction)
{
    /// <summary>The intensities in all shares.</summary>
    public long Count { get; } = (long)Cluster.Peers.Sum(Intensities.Length);

    public int Height => SignalShape is [int rows, _] ? rows : 1;

    public int Width => SignalShape[^1];

    public bool HasRealVectors { get; } = !IsDiffraction && !Cluster.Peers.Any(!PhaseRetrievalProblem.AreReal(Design));

    public static PhaseData Read(string path)
    {
        using NpzReader file = NpzReader.Open(path, Cluster.ShareOf(path));
        return file.Contains("masks") || file.Contains("intensities") ? ReadDiffraction(path, file)
            : file.Contains("a") || file.Contains("y") ? ReadVectors(path, file)
            : throw new InputException(path, "it needs the arrays 'masks' and 'intensities', or 'a' and 'y'");
    }

    private static PhaseData ReadDiffraction(string path, NpzReader file)
    {
        (int[] shape, Complex[] masks) = file.ReadComplex("masks");
        if (shape.Length is not (2 or 3) || shape.Contains(0))
        {
            throw Blame.OnShape(path, "masks", shape, "it must be (L, h, w) or (L, n), and not empty");
        }

        NpyArray<double> y = file.ReadReals("intensities");
        return y.Shape.SequenceEqual(shape)
            ? new(shape[1..], masks, y.Values, IsDiffraction: true)
            : throw Blame.OnShape(path, "intensities", y.Shape, $"for 'masks' it is ({string.Join(", ", shape)})");
    }

    private static PhaseData ReadVectors(string path, NpzReader file)
    {
        (int[] shape, Complex[] a) = file.ReadComplex("a");
        if (shape.Length != 2 || shape.Contains(0))
        {
            throw Blame.OnShape(path, "a", shape, "it must be (m, n), and not empty");
        }

        double[] y = file.ReadVector("y", out int count);
        return count == shape[0]
            ? new(shape[1..], a, y, IsDiffraction: false)
            : throw new InputException(path, "array 'y'", $"there are {count} values, but 'a' has {shape[0]} rows");
    }
}

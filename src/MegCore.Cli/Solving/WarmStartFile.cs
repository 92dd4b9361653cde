using System.Numerics;
using MegCore.Formats;
using MegCore.Problems;
using static MegCore.Problems.SolutionFile;

namespace MegCore.Cli.Solving;

/// <summary>A starting point: a solution file, or any .npz with the arrays 'vectors' and 'weights'.</summary>
internal sealed class WarmStartFile<T> : IWarmStart<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly string _path;
    private readonly T[] _vectors;
    private readonly double[] _weights;
    private readonly double[] _multipliers;
    private readonly int _order;

    public WarmStartFile(string path, IReadOnlyList<LabelledRows> labels, int? order)
    {
        _path = path;
        using NpzReader file = NpzReader.Open(path);
        RequireKnownVersion(file);
        (int[] shape, _vectors) = file.ReadScalars<T>(VectorsArray);
        _weights = file.ReadVector(WeightsArray);
        _multipliers = file.Contains(MultipliersArray) ? file.ReadVector(MultipliersArray) : [];
        _order = shape switch
        {
            [int n, int r] when r == Rank => n,
            [int n] when Rank == 1 => n,
            _ => throw Blame.OnShape(path, VectorsArray, shape, $"{Rank} weights need the shape (n, {Rank})"),
        };

        RequireOrder(order ?? _order);
        Stages = StageArrays.Read<T>(path, file, _order);
        if (labels.Count > 0 && labels.All(part => file.Contains(part.ArrayName)))
        {
            MatchLabels(file, labels);
        }
    }

    public delegate void Start(ReadOnlyBlock<T> vectors, double[] weights, double[] multipliers);

    public int Rank => _weights.Length;

    /// <summary>The stages that a checkpoint holds.</summary>
    public StageRecord<T>[] Stages { get; }

    /// <summary>Whether the stages were interrupted, so that X is not for the problem that they will choose.</summary>
    public bool IsProvisional => Stages is [.., { End: null }];

    public void ApplyTo(Solver<T> solver) =>
        ApplyTo(solver.Solution.Order, (vectors, weights, _) => solver.WarmStart(vectors, weights));

    public void ApplyTo(int order, Start start)
    {
        RequireOrder(order);
        Blame.On(_path, () => start(new(_vectors, _order, Rank), _weights, _multipliers));
    }

    private void RequireOrder(int order)
    {
        if (_order != order)
        {
            throw new InputException(
                _path, $"it is for a matrix of order {_order}, but this problem has order {order}");
        }
    }

    /// <summary>
    /// The same data in another order numbers its labels differently, so the rows must move with them. So must
    /// multipliers, of which a labelled problem has one for each row.
    /// </summary>
    private void MatchLabels(NpzReader file, IReadOnlyList<LabelledRows> labels)
    {
        T[] saved = [.. _vectors];
        double[] multipliers = [.. _multipliers];
        int first = 0;
        foreach ((string name, string[] wanted) in labels)
        {
            string[] found = file.ReadStrings(name).Values;
            var places = new Dictionary<string, int>(found.Length);
            for (int i = 0; i < Math.Min(found.Length, wanted.Length); i++)
            {
                places[found[i]] = first + i;
            }

            foreach (string label in wanted)
            {
                int place = places.TryGetValue(label, out int known)
                    ? known
                    : throw new InputException(_path, $"array '{name}'", $"it is for other data: '{label}' is missing");
                if (multipliers.Length == _order)
                {
                    _multipliers[first] = multipliers[place];
                }

                saved.AsSpan(place * Rank, Rank).CopyTo(_vectors.AsSpan(first++ * Rank));
            }
        }
    }
}

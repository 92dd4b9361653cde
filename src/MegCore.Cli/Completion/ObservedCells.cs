using System.Numerics.Tensors;
using MegCore.Formats;
using MegCore.Problems;
using static MegCore.Problems.CompletionFile;

namespace MegCore.Cli.Completion;

/// <summary>Lets the leader save which cells every peer has, while it holds only a piece of them at a time.</summary>
internal sealed class ObservedCells
{
    private const int PieceLength = 1 << 20;

    private readonly long[] _counts;
    private readonly Action<double[]> _fetch;
    private double[] _piece = [];

    public ObservedCells(ObservedEntries own, IPeers peers)
    {
        _counts = peers.Gather(own.Rows.Length);
        _fetch = peers.RegisterRemoteCall(wish =>
        {
            (int axis, int holder, int first) = ((int)wish[0], (int)wish[1], (int)wish[2]);
            int[] indices = axis == 0 ? own.Rows : own.Columns;
            Array.Resize(ref _piece, (int)Math.Min(PieceLength, _counts[holder] - first));
            Array.Clear(_piece);
            for (int k = 0; holder == peers.Index && k < _piece.Length; k++)
            {
                _piece[k] = indices[first + k];
            }

            peers.Sum(_piece);
        });
    }

    public void Write(NpzWriter file)
    {
        if (_counts.Sum() > Limits.ArrayElements)
        {
            Output.PrintNotes($"there are too many entries to save '{ObservedRows}' and '{ObservedColumns}'");
            return;
        }

        file.WriteIndices(ObservedRows, (int)_counts.Sum(), Pieces(axis: 0));
        file.WriteIndices(ObservedColumns, (int)_counts.Sum(), Pieces(axis: 1));
    }

    private IEnumerable<int[]> Pieces(int axis)
    {
        // Each piece is written before the next is asked for, so one array serves.
        int[] indices = [];
        for (int holder = 0; holder < _counts.Length; holder++)
        {
            for (int first = 0; first < _counts[holder]; first += PieceLength)
            {
                _fetch([axis, holder, first]);
                Array.Resize(ref indices, _piece.Length);
                TensorPrimitives.ConvertTruncating<double, int>(_piece, indices);
                yield return indices;
            }
        }
    }
}

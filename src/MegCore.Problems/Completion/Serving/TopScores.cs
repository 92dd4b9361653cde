namespace MegCore.Problems;

/// <summary>Picks the highest scores. Up to its capacity it does not allocate.</summary>
internal sealed class TopScores(int capacity)
{
    // The root is the worst that is kept, and most scores fail against it at once.
    private readonly PriorityQueue<int, (double Score, int Earliness)> _kept = new(capacity + 1);

    /// <summary>The places of the highest scores, best first. Ties keep their order, and −∞ is left out.</summary>
    public static int[] Of(ReadOnlySpan<double> scores, int count)
    {
        int[] best = new int[Math.Clamp(count, 0, scores.Length)];
        return best[..new TopScores(best.Length).Pick(scores, best)];
    }

    /// <summary>The same into a span, and how many there are.</summary>
    public int Pick(ReadOnlySpan<double> scores, Span<int> best)
    {
        double bar = double.NegativeInfinity;
        for (int column = 0; column < scores.Length && !best.IsEmpty; column++)
        {
            if (scores[column] > bar)
            {
                _kept.Enqueue(column, (scores[column], -column));
                if (_kept.Count > best.Length)
                {
                    _kept.Dequeue();
                }

                bar = _kept.Count == best.Length ? scores[_kept.Peek()] : bar;
            }
        }

        int count = _kept.Count;
        for (int place = count - 1; place >= 0; place--)
        {
            best[place] = _kept.Dequeue();
        }

        return count;
    }
}

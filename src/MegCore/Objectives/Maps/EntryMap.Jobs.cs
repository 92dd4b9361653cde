using MegCore.Kernels;
using MegCore.Memory;

namespace MegCore.Objectives.Maps;

internal sealed partial class EntryMap
{
    /// <summary>Samples X and, if there is a loss, turns the samples into its derivatives.</summary>
    private ref struct SamplingJob : IJob
    {
        // So many samples are still in the cache when the loss reads them.
        private const int EntriesAtOnce = 8192;

        public SparsePattern Entries;
        public ReadOnlyBlock<double> Vectors;
        public ReadOnlySpan<double> Weights;
        public Span<double> Samples, Losses;
        public Fit Fit;

        public readonly void Run(int part, int parts)
        {
            (int first, int count) = Entries.RowShare(part, parts);
            if (Fit.Loss is null)
            {
                EntrySampling.Sample(Entries, Vectors, Weights, Vectors, Samples, first, count);
                return;
            }

            ReadOnlySpan<int> starts = Entries.RowStarts;
            double sum = 0;
            for (int end = first + count, next = first; first < end; first = next)
            {
                while (next < end && starts[next] - starts[first] < EntriesAtOnce)
                {
                    next++;
                }

                Range entries = starts[first]..starts[next];
                EntrySampling.Sample(Entries, Vectors, Weights, Vectors, Samples, first, next - first);
                sum += Fit.Loss.Differentiate(Samples[entries], Fit.Observations[entries]);
            }

            Losses[part] = sum;
        }
    }

    /// <summary>target[i] ← factor·source[indices[i]].</summary>
    private readonly ref struct GatherJob(
        ReadOnlySpan<double> source, int[] indices, double factor, Span<double> target) : IJob
    {
        // Mirror images are read from far apart and cost more, so the workers take turns and not halves.
        private const int Turn = 1 << 14;

        private readonly ReadOnlySpan<double> _source = source;
        private readonly Span<double> _target = target;

        public void Run(int part, int parts)
        {
            for (long first = (long)part * Turn; first < indices.Length; first += (long)parts * Turn)
            {
                int count = (int)Math.Min(Turn, indices.Length - first);
                Lookahead.Gather(
                    _source, indices.AsSpan((int)first, count), factor, _target.Slice((int)first, count));
            }
        }
    }
}

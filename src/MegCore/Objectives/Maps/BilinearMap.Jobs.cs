using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore.Objectives.Maps;

// One worker's share of a pass over the data. Each product fetches some of the next panel as it goes, so that the
// memory and the arithmetic are busy at the same time.
internal sealed partial class BilinearMap<T>
{
    /// <summary>Adds a*·diag(d)·b to a matrix.</summary>
    private readonly ref struct FormingJob(
        BilinearMap<T> map, ReadOnlyMemory<T> a, ReadOnlyMemory<T> b, Block<T> matrix)
        : IJob
    {
        private readonly Block<T> _matrix = matrix;

        public void Run(int part, int parts)
        {
            (int firstRow, int rowCount) = Workers.Share(map.Order, part, parts);
            for (int first = 0; first < map._halves.Length; first += FormingRows)
            {
                int count = Math.Min(FormingRows, map._halves.Length - first);
                for (int row = firstRow; row < firstRow + rowCount; row += map._chunkWidth)
                {
                    int width = Math.Min(map._chunkWidth, firstRow + rowCount - row);
                    Block<T> scaled = map._scratch[part].Left.AsBlock(count, width);
                    Dense.ScaleRows(
                        map.Panel(a, first, count).SliceColumns(row, width), map._halves.AsSpan(first), scaled);
                    Dense.AdjointTimes(
                        scaled, map.Panel(b, first, count), _matrix.SliceRows(row, width), 2, 1,
                        ahead: map.Panel(b, first + count, count).Elements);
                }
            }
        }
    }

    /// <summary>Multiplies each panel by W, and then measures with the result, or sends it back, or both.</summary>
    private ref struct PanelJob(BilinearMap<T> map, int width) : IJob
    {
        /// <summary>If there are any, the terms of W·diag(weights)·W* are added to the measurements.</summary>
        public Span<double> Measurements;
        public ReadOnlySpan<double> Weights;

        /// <summary>If there is one, it turns the measurements into the coefficients d.</summary>
        public Fit Fit;

        /// <summary>Whether to sum (A*(d)·W)* in the scratch.</summary>
        public bool IsApplied;

        public readonly void Run(int part, int parts)
        {
            // No measurement is split between workers.
            (int first, int count) = Workers.Share(map.Count, part, parts);
            Scratch scratch = map._scratch[part];
            scratch.Sum.AsBlock(IsApplied ? width : 0, map.Order).Clear();
            scratch.Loss = 0;
            for (int row = first * map._pairs, end = (first + count) * map._pairs; row < end; row += map._panelRows)
            {
                RunPanel(row, Math.Min(map._panelRows, end - row), scratch);
            }
        }

        private readonly void RunPanel(int first, int rows, Scratch scratch)
        {
            ReadOnlyBlock<T> a = map.Panel(map._a, first, rows), b = map.Panel(map._b, first, rows);
            ReadOnlySpan<T> nextA = map.Panel(map._a, first + rows, rows).Elements;
            ReadOnlySpan<T> nextB = map.Panel(map._b, first + rows, rows).Elements;
            int early = IsApplied ? nextA.Length / 2 : nextA.Length;

            Block<T> left = scratch.Left.AsBlock(rows, width), w = map._transposed.AsBlock(width, map.Order);
            Block<T> right = map.IsQuadratic ? left : scratch.Right.AsBlock(rows, width);
            Dense.TimesAdjoint(a, w, left, ahead: nextA[..early]);
            if (!map.IsQuadratic)
            {
                Dense.TimesAdjoint(b, w, right, ahead: nextB[..early]);
            }

            if (!Measurements.IsEmpty)
            {
                Measure(left, right, first, scratch);
            }

            if (!IsApplied)
            {
                return;
            }

            // (A*(d)·W)* = (diag(d/2)·a·W)*·b + (diag(d/2)·b·W)*·a
            ReadOnlySpan<double> halves = map._halves.AsSpan(first, rows);
            Block<T> sum = scratch.Sum.AsBlock(width, map.Order);
            Dense.ScaleRows(left, halves, left);
            Dense.AdjointTimes(left, b, sum, map.IsQuadratic ? 2 : 1, 1, ahead: nextA[early..]);
            if (!map.IsQuadratic)
            {
                Dense.ScaleRows(right, halves, right);
                Dense.AdjointTimes(right, a, sum, 1, 1, ahead: nextB[early..]);
            }
        }

        private readonly void Measure(Block<T> left, Block<T> right, int first, Scratch scratch)
        {
            ReadOnlySpan<double> weights = Weights;
            for (int row = 0; row < left.Rows; row++)
            {
                ReadOnlySpan<T> x = left.Row(row), y = right.Row(row);
                double sum = 0;
                for (int j = 0; j < weights.Length; j++)
                {
                    sum += weights[j] * Scalar.Real(x[j] * Scalar.Conjugate(y[j]));
                }

                Measurements[(first + row) / map._pairs] += sum;
            }

            if (Fit.Loss is { } loss)
            {
                (int start, int count) = (first / map._pairs, left.Rows / map._pairs);
                Span<double> own = Measurements.Slice(start, count);
                scratch.Loss += loss.Differentiate(own, Fit.Observations.Slice(start, count));
                map.SetHalves(own, first);
            }
        }
    }
}

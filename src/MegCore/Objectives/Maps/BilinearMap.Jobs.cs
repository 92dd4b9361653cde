using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore.Objectives.Maps;

// One worker's share of a pass over the data.
internal sealed partial class BilinearMap<T>
{
    private readonly ref struct FormingJob(BilinearMap<T> map, Block<T> matrix) : IJob
    {
        private readonly Block<T> _matrix = matrix;

        public void Run(int part, int parts)
        {
            (int firstRow, int rowCount) = Workers.Share(map.Order, part, parts);
            _matrix.SliceRows(firstRow, rowCount).Clear();
            for (int first = 0; first < map._halves.Length; first += FormingRows)
            {
                int count = Math.Min(FormingRows, map._halves.Length - first);
                for (int row = firstRow; row < firstRow + rowCount; row += map._chunkWidth)
                {
                    int width = Math.Min(map._chunkWidth, firstRow + rowCount - row);
                    Block<T> scaled = map._scratch[part].Left.AsBlock(count, width);
                    Dense.ScaleRows(
                        map.Panel(map._a, first, count).SliceColumns(row, width), map._halves.AsSpan(first), scaled);
                    Dense.AdjointTimes(scaled, map.Panel(map._b, first, count), _matrix.SliceRows(row, width), 2, 1);
                }
            }
        }
    }

    private readonly ref struct PanelJob(BilinearMap<T> map, Pass pass, int width, ReadOnlySpan<double> weights) : IJob
    {
        private readonly ReadOnlySpan<double> _weights = weights;

        public void Run(int part, int parts)
        {
            (int first, int count) = Workers.Share(map._halves.Length, part, parts);
            map._scratch[part].Sum.AsBlock(map.Order, width).Clear();
            for (int done = 0; done < count; done += map._panelRows)
            {
                RunPanel(first + done, Math.Min(map._panelRows, count - done), map._scratch[part]);
            }
        }

        private void RunPanel(int first, int rows, Scratch scratch)
        {
            int n = map.Order;
            ReadOnlyBlock<T> a = map.Panel(map._a, first, rows), b = map.Panel(map._b, first, rows);
            Block<T> left = scratch.Left.AsBlock(rows, width);
            Block<T> right = map.IsQuadratic ? left : scratch.Right.AsBlock(rows, width);
            Block<T> sum = scratch.Sum.AsBlock(n, width);
            ReadOnlySpan<double> halves = map._halves.AsSpan(first, rows);
            Dense.TimesAdjoint(a, map._transposed.AsBlock(width, n), left);
            if (!map.IsQuadratic)
            {
                Dense.TimesAdjoint(b, map._transposed.AsBlock(width, n), right);
            }

            if (pass == Pass.Measure)
            {
                AddTerms(left, right, map._terms.AsSpan(first, rows));
                return;
            }

            // A*(d)·W = b*·diag(d/2)·a·W + a*·diag(d/2)·b·W
            Dense.ScaleRows(left, halves, left);
            Dense.AdjointTimes(b, left, sum, map.IsQuadratic ? 2 : 1, 1);
            if (!map.IsQuadratic)
            {
                Dense.ScaleRows(right, halves, right);
                Dense.AdjointTimes(a, right, sum, 1, 1);
            }
        }

        private void AddTerms(Block<T> left, Block<T> right, Span<double> terms)
        {
            for (int row = 0; row < terms.Length; row++)
            {
                ReadOnlySpan<T> x = left.Row(row), y = right.Row(row);
                double sum = 0;
                for (int j = 0; j < x.Length; j++)
                {
                    sum += _weights[j] * Scalar.Real(x[j] * Scalar.Conjugate(y[j]));
                }

                terms[row] += sum;
            }
        }
    }
}

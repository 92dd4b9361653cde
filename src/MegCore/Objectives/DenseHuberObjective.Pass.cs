using MegCore.Kernels;
using MegCore.Memory;
using MegCore.Objectives.Losses;
using MegCore.Objectives.Maps;

namespace MegCore.Objectives;

internal sealed partial class DenseHuberObjective
{
    /// <summary>One worker's.</summary>
    private sealed class Scratch
    {
        public Buffer<double> Left { get; } = new(PanelHeight * MostColumns);

        public Buffer<double> Panel { get; } = new(PanelHeight * DenseBlock.WidestStrip);

        /// <summary>Its rows' part of blockᵀ·D.</summary>
        public Buffer<double> Sums { get; } = new(MostColumns * DenseBlock.WidestStrip);

        public double Sum { get; set; }
    }

    /// <summary>Goes down one strip, a panel of rows at a time.</summary>
    private ref struct Pass : IJob
    {
        public DenseHuberObjective Owner;
        public DenseBlock.Strip Strip;
        public Finding Finding;

        /// <summary>Whether it leaves Kept ← Targets − Z, for a later pass to finish.</summary>
        public bool OnlySubtracts;

        public ReadOnlyBlock<double> Vectors, Block;
        public ReadOnlySpan<double> Weights;
        public Block<double> Product;

        /// <summary>What Z is compared with. If it is empty, D is read from Kept.</summary>
        public ReadOnlySpan<double> Targets;

        /// <summary>Room for all of D, if that is to be kept.</summary>
        public Span<double> Kept;

        private readonly DenseBlock Cells => Owner._cells;

        private readonly Block<double> Right => Owner._right.AsBlock(Weights.Length, Strip.Stride);

        public readonly void Run(int part, int parts)
        {
            Scratch scratch = Owner._scratch[part];
            Block<double> sums = scratch.Sums.AsBlock(Block.Columns, Strip.Stride);
            sums.Clear();
            (int firstGroup, int groups) = Workers.Share(DenseBlock.Pad(Cells.Height) / Huber.Padding, part, parts);
            int end = Math.Min(Cells.Height, (firstGroup + groups) * Huber.Padding);
            double sum = 0;
            for (int row = firstGroup * Huber.Padding; row < end; row += PanelHeight)
            {
                int height = Math.Min(PanelHeight, end - row), start = Strip.Start + (row * Strip.Stride);
                Range place = start..(start + (DenseBlock.Pad(height) * Strip.Stride));
                if (OnlySubtracts)
                {
                    Targets[place].CopyTo(Kept[place]);
                    new SkinnyProduct(-1, 1).Times(RowsOf(Vectors, row, height), Right, AsPanel(Kept[place], height));
                    continue;
                }

                Span<double> panel = Find(row, height, place, scratch, ref sum);
                if (Block.Columns > 0)
                {
                    ReadOnlySpan<double> next = (Targets.IsEmpty ? Kept : Targets)[place.End..];
                    Multiply(AsPanel(panel, height), row, sums, next[..Math.Min(next.Length, panel.Length)]);
                }
            }

            scratch.Sum = sum;
        }

        /// <summary>The panel to multiply by. It adds its share of the loss, or of the rounding scale.</summary>
        private readonly Span<double> Find(int row, int height, Range place, Scratch scratch, ref double sum)
        {
            ReadOnlySpan<double> observations = Cells.Cells[place];
            Span<double> room = scratch.Panel.First(observations.Length), panel = Kept.IsEmpty ? room : Kept[place];
            double loss = Targets.IsEmpty ? 0 : Huber.DifferentiateProduct(
                Group(RowsOf(Vectors, row, height), scratch.Left.Span), Right, Targets[place], panel, Owner._threshold);
            sum += Finding == Finding.RoundingScale
                ? HuberLoss.RoundingScaleOf(panel, observations, Owner._threshold)
                : loss;
            if (Finding != Finding.Curvatures)
            {
                return panel;
            }

            panel.CopyTo(room);
            Huber.DifferentiateAgain(room, observations, Owner._threshold, CurvatureBeyond);
            return room;
        }

        /// <summary>Both products with a panel. Each fetches half of the next one meanwhile.</summary>
        private readonly void Multiply(Block<double> panel, int row, Block<double> sums, ReadOnlySpan<double> next)
        {
            double factor = Finding == Finding.Curvatures ? 1 : 0.5;
            new SkinnyProduct(factor, Strip.First == 0 ? 0 : 1, next[..(next.Length / 2)]).TimesTranspose(
                panel, Owner._blockRight.AsBlock(Block.Columns, Strip.Stride),
                Product.SliceRows(Cells.HeightOffset + row, panel.Rows));
            new SkinnyProduct(factor, 1, next[(next.Length / 2)..]).TransposeTimes(
                RowsOf(Block, row, panel.Rows), panel, sums);
        }

        private readonly Block<double> AsPanel(Span<double> cells, int height) => new(cells, height, Strip.Stride);

        private readonly ReadOnlyBlock<double> RowsOf(ReadOnlyBlock<double> block, int row, int height) =>
            block.SliceRows(Cells.HeightOffset + row, height);

        /// <summary>Lays rows out for <see cref="Huber.DifferentiateProduct"/>.</summary>
        private static Span<double> Group(ReadOnlyBlock<double> rows, Span<double> room)
        {
            Span<double> groups = room[..(DenseBlock.Pad(rows.Rows) * rows.Columns)];
            ReadOnlySpan<double> elements = rows.Elements;
            groups.Clear();
            for (int i = 0; i < rows.Rows; i++)
            {
                int lane = i % Huber.Padding, at = ((i - lane) * rows.Columns) + lane;
                foreach (double element in elements.Slice(i * rows.Stride, rows.Columns))
                {
                    groups[at] = element;
                    at += Huber.Padding;
                }
            }

            return groups;
        }
    }
}

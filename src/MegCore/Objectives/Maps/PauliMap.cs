using System.Numerics;
using MegCore.Algebra;
using MegCore.Kernels;
using MegCore.Memory;

namespace MegCore.Objectives.Maps;

/// <summary>The probability of each of the n outcomes of each Pauli setting, a setting after another.</summary>
/// <remarks>
/// An outcome's projector is ⊗ (I ± σ)/2. Multiplied out, it is a signed sum over the subsets of the qubits, so a
/// setting's probabilities are the Walsh–Hadamard transform of n of X's Pauli coefficients. That is log n additions
/// an outcome, whatever the rank.
/// </remarks>
internal sealed class PauliMap : MeasurementMap<Complex>
{
    private const int PanelRows = 64;

    private readonly PauliSetting[] _settings;
    private readonly PauliTable _table;
    private readonly Buffer<Complex> _adjoint;
    private readonly Buffer<double> _subsets;
    private Scratch[] _scratch = [];

    public PauliMap(int qubits, PauliSetting[] settings)
        : base(1 << qubits, settings.Length << qubits)
    {
        _settings = settings;
        (_table, _adjoint, _subsets) = (new(Order), new((long)Order * Order), new(Order));
        Array.Fill(OfIdentity, 1);
        Traits = new() { ProductCost = 4.0 * Order * Order };
        Reserve(1);
    }

    public override int GroupSize => Order;

    private int Qubits => BitOperations.Log2((uint)Order);

    private Block<Complex> Adjoint => _adjoint.AsBlock(Order, Order);

    public override void Reserve(int threads)
    {
        long panel = (long)Math.Min(PanelRows, Order) * Order;
        while (_scratch.Length < threads)
        {
            _scratch = [.. _scratch, new(new(panel), new(panel))];
        }
    }

    public override Batch<Complex> CreateBatch(int groupCount)
    {
        var settings = new PauliSetting[groupCount];
        return new(new PauliMap(Qubits, settings), chosen =>
        {
            for (int i = 0; i < groupCount; i++)
            {
                settings[i] = _settings[chosen[i]];
            }
        });
    }

    public override void SetCoefficients(ReadOnlySpan<double> coefficients)
    {
        Span<double> subsets = _subsets.Span;
        _table.Clear();
        for (int index = 0; index < _settings.Length; index++)
        {
            coefficients.Slice(index * Order, Order).CopyTo(subsets);
            WalshHadamard.Transform(subsets);
            _table.Scatter(_settings[index], subsets);
        }

        _table.Synthesize(_adjoint.Span);
    }

    public override void ApplyAdjoint(ReadOnlyBlock<Complex> block, Block<Complex> product, Workers workers) =>
        workers.Run(new ProductJob(Adjoint, block, product), 4.0 * Order * Order * block.Columns);

    public override bool TryFormAdjoint(Block<Complex> matrix, Workers workers)
    {
        Adjoint.CopyTo(matrix);
        return true;
    }

    protected override void MeasureLowRank(
        ReadOnlyBlock<Complex> vectors, ReadOnlySpan<double> weights, Span<double> measurements, Workers workers)
    {
        if (weights.IsEmpty)
        {
            measurements.Clear();
            return;
        }

        workers.Run(new LoadJob(this, vectors, weights), 4.0 * Order * Order * weights.Length);
        _table.Analyze();
        workers.Run(new OutcomeJob(this, measurements), (double)Count * Qubits);
    }

    private sealed record Scratch(Buffer<Complex> Weighted, Buffer<Complex> Rows);

    /// <summary>Passes V·diag(w)·V* to the table, a panel of rows at a time.</summary>
    private readonly ref struct LoadJob(PauliMap map, ReadOnlyBlock<Complex> vectors, ReadOnlySpan<double> weights)
        : IJob
    {
        private readonly ReadOnlyBlock<Complex> _vectors = vectors;
        private readonly ReadOnlySpan<double> _weights = weights;

        public void Run(int part, int parts)
        {
            (int first, int count) = Workers.Share(map.Order, part, parts);
            for (int end = first + count; first < end; first += PanelRows)
            {
                int height = Math.Min(PanelRows, end - first);
                Block<Complex> weighted = map._scratch[part].Weighted.AsBlock(height, _weights.Length);
                Block<Complex> rows = map._scratch[part].Rows.AsBlock(height, map.Order);
                for (int i = 0; i < height; i++)
                {
                    ReadOnlySpan<Complex> source = _vectors.Row(first + i);
                    Span<Complex> target = weighted.Row(i);
                    for (int j = 0; j < target.Length; j++)
                    {
                        target[j] = source[j] * _weights[j];
                    }
                }

                Dense.TimesAdjoint(weighted, _vectors, rows);
                map._table.Load(rows, first);
            }
        }
    }

    private readonly ref struct OutcomeJob(PauliMap map, Span<double> probabilities) : IJob
    {
        private readonly Span<double> _probabilities = probabilities;

        public void Run(int part, int parts)
        {
            (int first, int count) = Workers.Share(map._settings.Length, part, parts);
            for (int index = first; index < first + count; index++)
            {
                Span<double> outcomes = _probabilities.Slice(index * map.Order, map.Order);
                map._table.Gather(map._settings[index], outcomes);
                WalshHadamard.Transform(outcomes);
            }
        }
    }

    private readonly ref struct ProductJob(
        ReadOnlyBlock<Complex> hermitian, ReadOnlyBlock<Complex> block, Block<Complex> product) : IJob
    {
        private readonly ReadOnlyBlock<Complex> _hermitian = hermitian, _block = block;
        private readonly Block<Complex> _product = product;

        public void Run(int part, int parts)
        {
            (int first, int count) = Workers.Share(_product.Rows, part, parts);
            Dense.AdjointTimes(_hermitian.SliceColumns(first, count), _block, _product.SliceRows(first, count));
        }
    }
}

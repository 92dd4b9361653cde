using System.Numerics;
using System.Runtime.CompilerServices;
using MegCore.Kernels;
using MegCore.Memory;

namespace MegCore.Objectives.Maps;

/// <summary>
/// A real number for each of the n² Pauli strings P = iᵏ·Xˣ·Zᶻ, in row z and column x. Here x and z are masks of
/// qubits, and k counts the qubits in both, on which P is Y.
/// </summary>
/// <remarks>
/// Xˣ·Zᶻ has the entries (−1)^(z·j) at (j xor x, j), so one Walsh–Hadamard transform over j serves every z. It is
/// symmetric for even k and antisymmetric for odd k, so tr(P·H) reads either Re H or Im H, and their sum carries both.
/// </remarks>
internal sealed class PauliTable(int order)
{
    // Pairing j with j xor x is a kind of transposition, which needs tiles to stay in cache.
    private const int Tile = 8;

    private readonly Buffer<double> _values = new((long)order * order);

    public void Clear() => _values.Span.Clear();

    /// <summary>Takes some rows of a Hermitian H, for <see cref="Analyze"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(ReadOnlyBlock<Complex> rows, int firstRow)
    {
        for (int j = firstRow; j < firstRow + rows.Rows; j++)
        {
            ReadOnlySpan<Complex> source = rows.Row(j - firstRow);
            Span<double> target = Row(j);
            for (int x = 0; x < target.Length; x++)
            {
                target[x] = source[j ^ x].Real - source[j ^ x].Imaginary;
            }
        }
    }

    /// <summary>Turns the loaded H into its coefficients c(P) = tr(P·H)/n.</summary>
    public void Analyze()
    {
        WalshHadamard.Transform(_values.Span, order);
        ApplyPhasesAndScale();
    }

    /// <summary>matrix ← Σ c(P)·P/n, the adjoint of loading and analysing. It spends the table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Synthesize(Span<Complex> matrix)
    {
        ApplyPhasesAndScale();
        Span<double> values = _values.Span;
        WalshHadamard.Transform(values, order);
        int n = order, tile = Math.Min(Tile, n);
        for (int firstRow = 0; firstRow < n; firstRow += tile)
        {
            for (int firstMask = 0; firstMask < n; firstMask += tile)
            {
                for (int j = firstRow; j < firstRow + tile; j++)
                {
                    for (int x = firstMask; x < firstMask + tile; x++)
                    {
                        double here = 0.5 * values[(j * n) + x], mirrored = 0.5 * values[((j ^ x) * n) + x];
                        matrix[(j * n) + (j ^ x)] = new(mirrored + here, mirrored - here);
                    }
                }
            }
        }
    }

    /// <summary>For each subset of the qubits, reads the string that has the setting's letters there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gather(PauliSetting setting, Span<double> subsets)
    {
        ReadOnlySpan<double> values = _values.Span;
        (int places, int bothHalves) = ((setting.Z * order) + setting.X, order + 1);
        for (int subset = 0; subset < subsets.Length; subset++)
        {
            subsets[subset] = values[(subset * bothHalves) & places];
        }
    }

    /// <summary>Adds to the strings that <see cref="Gather"/> reads.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Scatter(PauliSetting setting, ReadOnlySpan<double> subsets)
    {
        Span<double> values = _values.Span;
        (int places, int bothHalves) = ((setting.Z * order) + setting.X, order + 1);
        for (int subset = 0; subset < subsets.Length; subset++)
        {
            values[(subset * bothHalves) & places] += subsets[subset];
        }
    }

    private Span<double> Row(int row) => _values.Span.Slice(row * order, order);

    // What is left of iᵏ is +1, +1, −1, −1 for k = 0, 1, 2, 3 mod 4.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ApplyPhasesAndScale()
    {
        ReadOnlySpan<double> factors = [1.0 / order, 1.0 / order, -1.0 / order, -1.0 / order];
        for (int z = 0; z < order; z++)
        {
            Span<double> row = Row(z);
            for (int x = 0; x < row.Length; x++)
            {
                row[x] *= factors[BitOperations.PopCount((uint)(x & z)) & 3];
            }
        }
    }
}

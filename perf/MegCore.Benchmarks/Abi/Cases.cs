using System.Numerics;
using System.Runtime.InteropServices;
using MegCore.CApi.Sessions;

namespace MegCore.Benchmarks.Abi;

/// <summary>A problem's struct, for the function megcore_setup_KIND.</summary>
internal sealed record Case(string Name, string Kind, nint Struct);

/// <summary>Made-up problems in native memory, which lasts as long as the process.</summary>
internal static unsafe class Cases
{
    private static readonly Random Random = new(0);

    public static IEnumerable<Case> All() =>
    [
        Sensing(order: 200, count: 8000),
        Completion(side: 1000, count: 100_000),
        RobustPca(side: 200),
        Diffraction(side: 64, masks: 8),
        Tomography(qubits: 5),
        MaxCut(nodes: 3000, edges: 20_000),
    ];

    private static Case Sensing(int order, int count)
    {
        double* a = Fill(count * order, _ => Noise());
        return Of($"Sensing, n = {order}", "sensing", new Sensing
        {
            Order = order,
            Count = count,
            A = a,
            B = Fill(count * order, k => a[k]),
            Observations = Fill(count, i => Math.Pow(a[i * order], 2) + Math.Pow(a[(i * order) + 1], 2) + Noise()),
            Trace = 1.5,
        });
    }

    private static Case Completion(int side, int count)
    {
        int* rows = Fill(count, _ => Random.Next(side)), columns = Fill(count, _ => Random.Next(side));
        return Of($"Completion, {count} entries", "completion", new Completion
        {
            Height = side,
            Width = side,
            Count = count,
            Rows = rows,
            Columns = columns,
            Values = Fill(count, k => LowRank(rows[k], columns[k]) + Noise()),
            NuclearNorm = 4 * side,
        });
    }

    private static Case RobustPca(int side) => Of($"Robust PCA, {side}×{side}", "robust_pca", new RobustPca
    {
        Height = side,
        Width = side,
        Cells = Fill(side * side, k => LowRank(k / side, k % side) + ((Random.Next(20) == 0 ? 30 : 0.1) * Noise())),
    });

    private static Case Diffraction(int side, int masks)
    {
        int n = side * side;
        Complex* mask = Fill(masks * n, _ => Complex.FromPolarCoordinates(1, Math.PI * Noise()));
        Complex* turns = Fill(side, k => Complex.FromPolarCoordinates(1, -Math.Tau * k / side));
        double* image = Fill(n, _ => 1 + Noise());
        Complex Turn(int k, int pixel) => turns[((k % n / side * (pixel / side)) + (k % side * (pixel % side))) % side];
        Complex Wave(int k) => Enumerable.Range(0, n)
            .Aggregate(Complex.Zero, (sum, pixel) => sum + (mask[(k / n * n) + pixel] * image[pixel] * Turn(k, pixel)));
        return Of($"Phase retrieval, {side}×{side}", "phase_masks", new PhaseMasks
        {
            Height = side,
            Width = side,
            Count = masks,
            Masks = mask,
            Intensities = Fill(masks * n, k => Math.Pow(Wave(k).Magnitude, 2) / n),
        });
    }

    // Noisy counts of the state with every qubit 0: an outcome with a 1 where the setting has a Z is rare.
    private static Case Tomography(int qubits)
    {
        int settings = (int)Math.Pow(3, qubits);
        byte* letters = Fill(settings * qubits, k => "XYZ"u8[k / qubits / (int)Math.Pow(3, k % qubits) % 3]);
        double Chance(int setting, int outcome) => Enumerable.Range(0, qubits)
            .Select(q => letters[(setting * qubits) + q] != 'Z' ? 0.5 : ((outcome >> (qubits - 1 - q)) & 1) ^ 1)
            .Aggregate((product, factor) => product * factor) + 0.001;
        return Of($"Tomography, {qubits} qubits", "tomography", new Tomography
        {
            Qubits = qubits,
            Count = settings,
            Settings = letters,
            Counts = Fill(settings << qubits, k => Chance(k >> qubits, k % (1 << qubits)) * (4 + Noise())),
        });
    }

    private static Case MaxCut(int nodes, int edges) => Of($"MaxCut, {nodes} nodes", "maxcut", new MaxCut
    {
        Nodes = nodes,
        Count = edges,
        Sources = Fill(edges, _ => Random.Next(nodes)),
        Targets = Fill(edges, _ => Random.Next(nodes)),
    });

    private static double Noise() => (2 * Random.NextDouble()) - 1;

    private static double LowRank(int row, int column) =>
        Enumerable.Range(1, 5).Sum(k => Math.Cos(k * (row - (0.7 * column))));

    private static Case Of<T>(string name, string kind, T problem)
        where T : unmanaged
    {
        T* copy = Fill(1, _ => problem);
        *(ulong*)copy = (ulong)sizeof(T);
        return new(name, kind, (nint)copy);
    }

    private static T* Fill<T>(int length, Func<int, T> element)
        where T : unmanaged
    {
        var array = (T*)NativeMemory.Alloc((nuint)length, (nuint)sizeof(T));
        for (int k = 0; k < length; k++)
        {
            array[k] = element(k);
        }

        return array;
    }
}

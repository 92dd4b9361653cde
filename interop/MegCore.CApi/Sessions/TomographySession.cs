using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using MegCore.CApi.Abi;
using MegCore.Problems;

namespace MegCore.CApi.Sessions;

/// <summary>megcore_tomography.</summary>
internal unsafe struct Tomography : IProblem
{
    public ulong Size;
    public long Qubits, Count;
    public byte* Settings;
    public double* Counts;
    public Loss Loss;

    public readonly Session SetUp(SolverOptions options)
    {
        (int qubits, int count) = (Caller.Positive(Qubits, "qubits"), Caller.Positive(Count, "count"));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(qubits, TomographyObjective.MaxQubits);
        ReadOnlySpan<double> counts = Caller.Array(Counts, "counts", count, 1 << qubits);
        string letters = Encoding.Latin1.GetString(Caller.Array(Settings, "settings", count, qubits));
        TomographyLoss loss = Loss switch
        {
            Loss.Default or Loss.Likelihood => TomographyLoss.Likelihood,
            Loss.Squared => TomographyLoss.Squared,
            _ => throw new ArgumentException("Tomography takes the likelihood or the squared loss."),
        };
        string[] settings = [.. letters.Chunk(qubits).Select(setting => new string(setting))];
        return new TomographySession(new(settings, counts, loss), options);
    }
}

internal sealed class TomographySession : TraceSession<Complex>
{
    private readonly TomographyObjective _objective;
    private DensityMatrix? _target;

    public TomographySession(TomographyObjective objective, SolverOptions options)
        : base(options) => Open(_objective = objective, TomographyObjective.UnitTrace);

    protected override int Order => _objective.Order;

    private DensityMatrix State => new(Solution);

    public override bool TryUpdate(ReadOnlySpan<char> name, ReadOnlySpan<double> values)
    {
        switch (name)
        {
            case "counts":
                _objective.ReplaceObservations(values);
                return true;
            case "target":
                ReadOnlySpan<Complex> target = MemoryMarshal.Cast<double, Complex>(values);
                _target = values.Length == 2 * Order ? DensityMatrix.FromAmplitudes(target)
                    : values.Length == 2 * Order * Order ? DensityMatrix.FromEntries(new(target, Order, Order))
                    : throw new ArgumentException($"The target needs {Order} or {Order}x{Order} complex numbers.");
                return true;
            default:
                return false;
        }
    }

    public override bool TryRead(ReadOnlySpan<char> name, Readout output) => base.TryRead(name, output) || name switch
    {
        "density_matrix" => output.Matrix<Complex>(State.ToArray(), Order, Order),
        "purity" => output.Number(State.Purity),
        "fidelity" => _target is not null && output.Number(State.FidelityTo(_target)),
        _ => false,
    };
}

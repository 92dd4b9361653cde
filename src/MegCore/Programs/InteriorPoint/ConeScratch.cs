using MegCore.Memory;

namespace MegCore.Programs;

/// <summary>What the blocks take turns to use, with room for the largest.</summary>
internal sealed class ConeScratch(Arena arena, int order)
{
    private readonly Buffer<double> _first = new((long)order * order), _second = new((long)order * order);
    private readonly Buffer<double> _third = new((long)order * order), _samples = new();

    public Span<double> First => _first.Span;

    public Span<double> Second => _second.Span;

    public Span<double> Third => _third.Span;

    public Span<double> Samples => _samples.Span;

    public StepLength StepLength { get; } = new(arena, order);

    public void ReserveSamples(long count) => _samples.Grow(count);
}

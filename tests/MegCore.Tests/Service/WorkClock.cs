namespace MegCore.Tests.Service;

/// <summary>An objective that is its own clock: an evaluation or a product with one vector takes one tick.</summary>
internal sealed class WorkClock(IObjective<double> objective) : TimeProvider, IObjective<double>
{
    public long Ticks { get; private set; }

    public Action? OnTick { get; set; }

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public int Order => objective.Order;

    public double LowerBound => objective.LowerBound;

    public double? Scale => objective.Scale;

    public override long GetTimestamp() => Ticks;

    public double Evaluate(FactoredMatrix<double> x)
    {
        Advance(1);
        return objective.Evaluate(x);
    }

    public void ApplyGradient(ReadOnlyBlock<double> block, Block<double> product)
    {
        Advance(block.Columns);
        objective.ApplyGradient(block, product);
    }

    private void Advance(int ticks)
    {
        Ticks += ticks;
        OnTick?.Invoke();
    }
}

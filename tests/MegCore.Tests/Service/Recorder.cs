using System.Diagnostics.Metrics;

namespace MegCore.Tests.Service;

/// <summary>Collects what this thread reports to the meter "MegCore", as a host's exporter would.</summary>
internal sealed class Recorder : IDisposable
{
    private readonly int _thread = Environment.CurrentManagedThreadId;
    private readonly MeterListener _listener = new();
    private readonly List<(string Name, double Value, object? Status)> _measurements = [];

    public Recorder(string prefix = "megcore.")
    {
        _listener.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument.Meter.Name == "MegCore" && instrument.Name.StartsWith(prefix, StringComparison.Ordinal))
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        _listener.SetMeasurementEventCallback<double>((instrument, value, tags, _) => Add(instrument, value, tags));
        _listener.SetMeasurementEventCallback<int>((instrument, value, tags, _) => Add(instrument, value, tags));
        _listener.Start();
    }

    public object?[] Statuses => [.. _measurements.Select(m => m.Status).Where(status => status is not null)];

    public double[] this[string name] =>
        [.. _measurements.Where(m => m.Name == $"megcore.{name}").Select(m => m.Value)];

    public void Dispose() => _listener.Dispose();

    private void Add(Instrument instrument, double value, ReadOnlySpan<KeyValuePair<string, object?>> tags)
    {
        if (Environment.CurrentManagedThreadId == _thread)
        {
            _measurements.Add((instrument.Name, value, tags is [{ Key: "megcore.status" } tag] ? tag.Value : null));
        }
    }
}

using System.Numerics.Tensors;

namespace MegCore.Objectives.Maps;

/// <summary>The size ‖Aᵢ‖ of each measurement, by which a loud one is told from one that meets a large X.</summary>
internal sealed class Gains
{
    // Gains that are drawn alike stay within this multiple of their median.
    private const double Loud = 32;

    private readonly double[] _values;

    public Gains(double[] values)
    {
        double[] positive = Array.FindAll(_values = values, gain => gain > 0);
        Array.Sort(positive);
        Ceiling = positive is [] ? double.MaxValue : Loud * positive[(positive.Length - 1) / 2];
        Largest = positive.LastOrDefault();
    }

    /// <summary>The largest gain that is not loud. Shares of one problem must agree on it.</summary>
    public double Ceiling { get; set; }

    public double Largest { get; }

    /// <summary>Scales each measurement's run of values down, as if its gain were at most the ceiling.</summary>
    public void Attenuate(ReadOnlySpan<double> values, double ceiling, Span<double> attenuated)
    {
        for (int i = 0, length = values.Length / _values.Length; i < _values.Length; i++)
        {
            double share = _values[i] > ceiling ? ceiling / _values[i] : 1;
            TensorPrimitives.Multiply(values.Slice(i * length, length), share, attenuated.Slice(i * length, length));
        }
    }
}

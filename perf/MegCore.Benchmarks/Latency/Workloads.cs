using System.Numerics;
using System.Numerics.Tensors;

namespace MegCore.Benchmarks.Latency;

internal sealed record Workload<T>(string Name, MeasuredObjective<T> Objective, TraceConstraint Constraint, Drift Data)
    where T : unmanaged, INumberBase<T>;

internal static class Workloads
{
    /// <summary>Three qubits in all 27 settings, with 1000 shots each of a pure state that is 5% depolarised.</summary>
    public static Workload<Complex> Tomography()
    {
        const int Shots = 1000, Order = 8;
        string[] settings = [.. from a in "XYZ" from b in "XYZ" from c in "XYZ" select $"{a}{b}{c}"];
        Func<double, double, double[]> circle = RandomCircle(2 * Order, new Random(2));
        var data = new Drift(
            (c, s) =>
            [
                .. settings.SelectMany(setting => Probabilities(setting, circle(c, s)))
                    .Select(probability => Shots * ((0.95 * probability) + (0.05 / Order))),
            ],
            (count, noise) => Math.Max(0, count + (Math.Sqrt(count) * noise)));
        var objective = new TomographyObjective(settings, data.Next());
        return new("Tomography, 3 qubits", objective, TomographyObjective.UnitTrace, data);
    }

    /// <summary>A matrix of rank 1 from 6n measurements with 10% noise, fitted at 0.8 of its trace.</summary>
    public static Workload<double> Sensing()
    {
        const int Order = 64, Count = 6 * Order;
        var random = new Random(3);
        double[] a = Drift.Noise(random, Count * Order), b = Drift.Noise(random, Count * Order);
        Func<double, double, double[]> circle = RandomCircle(Order, random);
        double[] Measure(double[] x) =>
            [.. a.Chunk(Order).Zip(b.Chunk(Order), (left, right) => Dot(left, x) * Dot(right, x))];
        var data = new Drift((c, s) => Measure(circle(c, s)), (value, noise) => value + (0.1 * noise));
        var objective = new SensingObjective(Order, a, b, data.Next());
        return new("Sensing, n = 64", objective, TraceConstraint.EqualTo(0.8), data);
    }

    /// <summary>c·u + s·v, for orthonormal u and v.</summary>
    private static Func<double, double, double[]> RandomCircle(int length, Random random)
    {
        double[] u = Drift.Noise(random, length), v = Drift.Noise(random, length);
        TensorPrimitives.Divide(u, Math.Sqrt(Dot(u, u)), u);
        TensorPrimitives.MultiplyAdd<double>(u, -Dot(u, v), v, v);
        TensorPrimitives.Divide(v, Math.Sqrt(Dot(v, v)), v);
        return (c, s) => [.. u.Zip(v, (first, second) => (c * first) + (s * second))];
    }

    /// <summary>Turns each qubit of a state, given as real and imaginary parts, into the basis of its letter.</summary>
    private static IEnumerable<double> Probabilities(string setting, double[] parts)
    {
        Complex[] state = [.. parts.Chunk(2).Select(pair => new Complex(pair[0], pair[1]))];
        foreach ((int qubit, char letter) in setting.Index().Where(pair => pair.Item != 'Z'))
        {
            (int bit, Complex phase) = (state.Length >> (qubit + 1), letter == 'X' ? 1 : -Complex.ImaginaryOne);
            Complex[] old = state;
            state = [.. old.Select((_, i) => old[i & ~bit] + (((i & bit) == 0 ? phase : -phase) * old[i | bit]))];
            state = Array.ConvertAll(state, amplitude => amplitude / Math.Sqrt(2));
        }

        return state.Select(amplitude => amplitude.Magnitude * amplitude.Magnitude);
    }

    private static double Dot(double[] x, double[] y) => TensorPrimitives.Dot<double>(x, y);
}

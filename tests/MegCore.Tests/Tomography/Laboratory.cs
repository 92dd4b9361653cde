using System.Numerics;
using MegCore.Tests.References;

namespace MegCore.Tests.Tomography;

/// <summary>Pauli measurements from the textbook, with a projector for each outcome.</summary>
internal static class Laboratory
{
    public static string[] AllSettings(int qubits) => qubits == 0
        ? [""]
        : [.. AllSettings(qubits - 1).SelectMany(setting => "XYZ".Select(letter => setting + letter))];

    public static Complex[] ComplexGaussian(this Random random, int count) =>
        [.. random.Gaussian(count).Zip(random.Gaussian(count), (real, imaginary) => new Complex(real, imaginary))];

    /// <summary>(1 − noise)·ψ·ψ*/‖ψ‖² + noise·I/n.</summary>
    public static Matrix State(Complex[] amplitudes, double noise = 0)
    {
        double share = (1 - noise) / amplitudes.Sum(a => a.Magnitude * a.Magnitude), floor = noise / amplitudes.Length;
        return Matrix.From(
            amplitudes.Length,
            (i, j) => (share * amplitudes[i] * Complex.Conjugate(amplitudes[j])) + (i == j ? floor : 0));
    }

    public static Matrix[] Projectors(string[] settings) =>
    [
        .. settings.SelectMany(setting =>
            Enumerable.Range(0, 1 << setting.Length).Select(outcome => State(Eigenvector(setting, outcome)))),
    ];

    public static double[] Probabilities(string[] settings, Matrix state) =>
        Array.ConvertAll(Projectors(settings), projector => Math.Max(0, state.Dot(projector)));

    public static double[] Sample(string[] settings, Matrix state, int shots, Random random)
    {
        double[] probabilities = Probabilities(settings, state), counts = new double[probabilities.Length];
        for (int shot = 0; shot < shots * settings.Length; shot++)
        {
            int outcome = shot / shots * state.Order, last = outcome + state.Order - 1;
            for (double left = random.NextDouble(); outcome < last && (left -= probabilities[outcome]) >= 0;)
            {
                outcome++;
            }

            counts[outcome]++;
        }

        return counts;
    }

    public static Matrix Combine(Matrix[] projectors, double[] factors) => Matrix.From(
        projectors[0].Order,
        (i, j) => projectors.Select((projector, k) => factors[k] * projector[i, j]).Aggregate(Complex.Add));

    public static Instance<Complex> Fit(string[] settings, double[] counts, TomographyLoss loss = default)
    {
        Matrix[] projectors = Projectors(settings);
        double[] y =
        [
            .. counts.Chunk(loss == TomographyLoss.Squared ? projectors[0].Order : counts.Length)
                .SelectMany(group => group.Select(count => count / group.Sum())),
        ];
        return new(new TomographyObjective(settings, counts, loss), Formula, TomographyObjective.UnitTrace);

        (double, Matrix) Formula(Matrix x)
        {
            (double Value, double Slope)[] terms = [.. projectors.Select(x.Dot).Zip(y, Term)];
            return (terms.Sum(term => term.Value), Combine(projectors, [.. terms.Select(term => term.Slope)]));
        }

        (double, double) Term(double p, double frequency) =>
            loss == TomographyLoss.Squared ? (0.5 * (p - frequency) * (p - frequency), p - frequency)
            : frequency == 0 ? (0, 0)
            : (-frequency * Math.Log(p), -frequency / p);
    }

    private static Complex[] Eigenvector(string setting, int outcome)
    {
        Complex[] vector = [1];
        for (int qubit = 0; qubit < setting.Length; qubit++)
        {
            int sign = 1 - (2 * ((outcome >> (setting.Length - 1 - qubit)) & 1));
            Complex[] factor = setting[qubit] switch
            {
                'X' => [1, sign],
                'Y' => [1, new(0, sign)],
                _ => [1 + sign, 1 - sign],
            };
            vector = [.. vector.SelectMany(a => factor.Select(b => a * b))];
        }

        return vector;
    }
}

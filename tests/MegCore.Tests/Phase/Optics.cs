using System.Numerics;
using MegCore.Problems;
using MegCore.Tests.References;

namespace MegCore.Tests.Phase;

/// <summary>A random experiment written out as rows a, with y = |a·x|², that shares nothing with the maps.</summary>
/// <param name="Rows">a.</param>
/// <param name="Masks">The masks behind the rows, or null if they are dense.</param>
/// <param name="Height">The height of a mask.</param>
internal sealed record Optics(Complex[][] Rows, Complex[]? Masks = null, int Height = 1)
{
    public int Order => Rows[0].Length;

    public static Complex[] RandomVector(Random random, int length) =>
        [.. random.Gaussian(length).Zip(random.Gaussian(length), (real, imaginary) => new Complex(real, imaginary))];

    /// <summary>"3x5" is diffraction at that size, and "7" is dense vectors of that length.</summary>
    public static Optics Of(string shape, int oversampling = 3)
    {
        var random = new Random(oversampling);
        int[] sides = Array.ConvertAll(shape.Split('x'), int.Parse);
        return sides is [int height, int width]
            ? Diffraction(height, width, RandomVector(random, oversampling * height * width))
            : new([.. RandomVector(random, oversampling * sides[0] * sides[0]).Chunk(sides[0])]);
    }

    public static Optics Diffraction(int height, int width, Complex[] masks)
    {
        int n = height * width;
        Complex Dft(int k, int j) => Complex.FromPolarCoordinates(
            1 / Math.Sqrt(n), -Math.Tau * (((double)(k / width) * (j / width) / height) + ((double)k * j / width)));
        IEnumerable<Complex[]> RowsOf(Complex[] mask) =>
            Enumerable.Range(0, n).Select(k => mask.Select((value, j) => value * Dft(k, j)).ToArray());
        return new([.. masks.Chunk(n).SelectMany(RowsOf)], masks, height);
    }

    /// <summary>‖x − truth‖/‖truth‖ at the best global phase.</summary>
    public static double Error(Complex[] x, Complex[] truth)
    {
        Complex turn = Complex.FromPolarCoordinates(1, Dot([.. x.Select(Complex.Conjugate)], truth).Phase);
        return Norm(x.Zip(truth, (found, wanted) => (turn * found) - wanted)) / Norm(truth);
    }

    public static double Norm(IEnumerable<Complex> x) => Math.Sqrt(x.Sum(value => Math.Pow(value.Magnitude, 2)));

    public double[] Intensities(Complex[] x) => [.. Rows.Select(row => Math.Pow(Dot(row, x).Magnitude, 2))];

    public double[] Measure(Matrix x) =>
    [
        .. Rows.Select(row => row.Select(
            (left, i) => row.Select((right, j) => (left * x[i, j] * Complex.Conjugate(right)).Real).Sum()).Sum()),
    ];

    public Matrix Adjoint(double[] d) => Matrix.From(Order, (i, j) =>
        Dot([.. Rows.Select((row, k) => d[k] * Complex.Conjugate(row[i]))], [.. Rows.Select(row => row[j])]));

    public PhaseRetrievalProblem<Complex> Problem(double[] y, PhaseLoss loss = default, double? trace = null) =>
        Masks is null
            ? PhaseRetrievalProblem.FromVectors<Complex>(Order, Rows.SelectMany(row => row).ToArray(), y, loss, trace)
            : PhaseRetrievalProblem.FromDiffraction(Height, Order / Height, Masks, y, loss, trace);

    public Instance<Complex> Instance(double[] y, PhaseLoss loss, double? trace = null)
    {
        PhaseRetrievalProblem<Complex> problem = Problem(y, loss, trace);
        return new(problem.Objective, Formula, problem.Constraint);

        (double, Matrix) Formula(Matrix x)
        {
            (double Term, double Slope)[] parts = [.. Measure(x).Zip(y, (z, seen) =>
                loss == PhaseLoss.Squared ? ((z - seen) * (z - seen) / 2, z - seen)
                : seen == 0 ? (z, 1)
                : (z - seen - (seen * Math.Log(z / seen)), 1 - (seen / z)))];
            return (parts.Sum(part => part.Term), Adjoint([.. parts.Select(part => part.Slope)]));
        }
    }

    private static Complex Dot(Complex[] x, Complex[] y) => x.Zip(y, Complex.Multiply).Aggregate(Complex.Add);
}

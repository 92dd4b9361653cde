using System.Numerics;
using MegCore.Tests.References;

namespace MegCore.Tests.Checks;

/// <summary>Small objectives with a trace near 1, written rightly and wrongly.</summary>
internal static class Formulas
{
    public const int Order = 6;

    public static readonly string[] Mistakes =
    [
        "flipped", "halved", "doubled", "a quarter too large", "zero", "no target", "doubled off the diagonal",
        "a missing term",
    ];

    public static readonly string[] Awkward =
    [
        "tiny", "huge", "uneven", "linear", "log det", "walls", "Huber", "kinks", "single", "cancelling",
        "cancelling in single", "coarse", "coarse plus smooth", "noisy", "noisy gradient", "drifting", "constant",
        "offset", "offset in single", "scaled offset in single",
    ];

    public static Matrix Times(double factor, Matrix matrix) => new Matrix(Order).Plus(factor, matrix);

    public static Matrix Target(int seed, bool isComplex = false) =>
        Matrix.WithSpectrum([0.9, 0.5, 0.2, 0, -0.1, -0.3], new(seed), isComplex);

    /// <summary>½‖X − M‖².</summary>
    public static Formula Nearest(Matrix target) => x => (0.5 * Math.Pow(x.DistanceTo(target), 2), x.Plus(-1, target));

    public static Formula Mistaken(string mistake, Matrix target) => x =>
    {
        (double value, Matrix gradient) = Nearest(target)(x);
        return mistake switch
        {
            "flipped" => (value, Times(-1, gradient)),
            "halved" => (value, Times(0.5, gradient)),
            "doubled" => (value, Times(2, gradient)),
            "a quarter too large" => (value, Times(1.25, gradient)),
            "zero" => (value, new(Order)),
            "no target" => (value, x),
            "doubled off the diagonal" => (value, Matrix.From(Order, (i, j) => (i == j ? 1 : 2) * gradient[i, j])),
            "a missing term" => (value + (0.5 * x[0, 1].Real), gradient),
            "conjugated" => (value, Matrix.From(Order, (i, j) => gradient[j, i])),
            _ => throw new ArgumentOutOfRangeException(nameof(mistake)),
        };
    };

    /// <summary>A convex f ≥ 0 with its true gradient, but for rounding or noise.</summary>
    public static Formula Correct(string name, int seed, bool isComplex)
    {
        (var random, double drift) = (new Random(seed), 0);
        Matrix target = Matrix.WithSpectrum([0.6, 0.3, 0.1, 0, 0, 0], random, isComplex);
        Formula nearest = Nearest(target);
        Formula Valued(Func<double, double> change) => x => nearest(x) switch { var (f, g) => (change(f), g) };
        Formula Scaled(double unit) => x => nearest(x) switch { var (f, g) => (unit * f, Times(unit, g)) };
        Formula Entrywise(Func<int, int, double, (double Value, double Slope)> loss) => x => (
            Enumerable.Range(0, Order * Order).Select(k => (i: k / Order, j: k % Order))
                .Sum(at => loss(at.i, at.j, (x[at.i, at.j] - target[at.i, at.j]).Real).Value),
            Matrix.From(Order, (i, j) => loss(i, j, (x[i, j] - target[i, j]).Real).Slope).HermitianPart());
        return name switch
        {
            "tiny" => Scaled(1e-120),
            "huge" => Scaled(1e120),
            "uneven" => Entrywise((i, j, r) => (Math.Pow(30, i + j) * r * r / 2, Math.Pow(30, i + j) * r)),
            "linear" => x => (target.Dot(x), target),
            "log det" => x => x.Eigenvalues() is var values && values[0] > 1e-13
                ? (20 + target.Dot(x) - values.Sum(Math.Log), target.Plus(-1, x.Map(value => 1 / value)))
                : (double.PositiveInfinity, x),
            "walls" => Entrywise((i, j, r) => (i, j) != (0, 0) ? (r * r / 2, r)
                : r < 0.3 ? (-1e-3 * Math.Log(0.3 - r) - r + 0.3, (1e-3 / (0.3 - r)) - 1)
                : (double.PositiveInfinity, 0)),
            "Huber" => Entrywise((_, _, r) =>
                Math.Abs(r) < 1e-4 ? (r * r / 2, r) : (1e-4 * (Math.Abs(r) - 5e-5), Math.CopySign(1e-4, r))),
            "kinks" => Entrywise((_, _, r) => (Math.Abs(r), Math.Sign(r))),
            "single" => x => nearest(Single(x)) switch { var (f, g) => ((float)f, Single(g)) },
            "cancelling" => Valued(f => f + 1e13 - 1e13),
            "cancelling in single" => Entrywise((_, _, r) =>
                (((float)(r + 30) * (float)(r + 30) / 2) - (30 * (float)r) - 450, (float)(r + 30) - 30)),
            "coarse" => Valued(f => Math.Round(f * 50) / 50),
            "coarse plus smooth" => Valued(f => (Math.Round(f * 2000) / 4000) + (f / 2)),
            "noisy" => Valued(f => f + (1e-3 * (random.NextDouble() - 0.5))),
            "noisy gradient" => x => nearest(x) switch { var (f, g) => (f, Times(2 * random.NextDouble(), g)) },
            "drifting" => Valued(f => f + (drift += 0.01)),
            "offset" => Valued(f => f + 1e9),
            "offset in single" => Valued(f => (float)(f + 1e5)),
            "scaled offset in single" => Valued(f => (float)((3 * f) + 1e4) / 3.0),
            "constant" => Valued(_ => 1),
            _ => throw new ArgumentOutOfRangeException(nameof(name)),
        };
    }

    private static Matrix Single(Matrix matrix) =>
        Matrix.From(Order, (i, j) => new Complex((float)matrix[i, j].Real, (float)matrix[i, j].Imaginary));
}

using System.Numerics;
using Terms = (int Row, int Column, double Weight)[];

namespace MegCore.Tests.References;

/// <summary>Seeded problems. A scale multiplies the data and the trace, and so X.</summary>
internal static class Instances
{
    public static double[] Gaussian(this Random random, int count) =>
    [
        .. Enumerable.Range(0, count).Select(_ =>
            Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble())),
    ];

    /// <summary>The paper's experiment, whose trace is half that of the truth unless there is no noise.</summary>
    public static Instance<double> Sensing(
        int n, int rank, int seed = 1, double noise = 0.5, double scale = 1, int pairs = 1, int oversampling = 10)
    {
        var random = new Random(seed);
        int m = oversampling * n * rank;
        double[] a = random.Gaussian(m * pairs * n), b = random.Gaussian(m * pairs * n);
        Matrix truth = RandomPositive(n, rank, random);
        Terms TermsOf(int i)
        {
            Terms terms = new (int, int, double)[pairs * n * n];
            for (int start = i * pairs * n, next = 0; next < terms.Length; start += n)
            {
                for (int row = 0; row < n; row++)
                {
                    for (int column = 0; column < n; column++)
                    {
                        terms[next++] = (row, column, a[start + row] * b[start + column]);
                    }
                }
            }

            return terms;
        }

        double[] y = Observe(m, TermsOf, truth, noise, scale, random);
        return new(
            new SensingObjective(n, a, b, y),
            LeastSquares(TermsOf, y),
            TraceConstraint.EqualTo(scale * truth.Trace * (noise > 0 ? 0.5 : 1)));
    }

    public static Instance<double> Completion(
        int height, int width, int rank, int seed = 1, double noise = 0.3, double scale = 1, double density = 0.6)
    {
        var random = new Random(seed);
        int m = Math.Max(1, (int)(density * height * width));
        int[] rows = random.GetItems<int>([.. Enumerable.Range(0, height)], m);
        int[] columns = random.GetItems<int>([.. Enumerable.Range(0, width)], m);
        Matrix truth = RandomPositive(height + width, rank, random);
        Terms TermsOf(int i) => [(rows[i], height + columns[i], 1)];

        double[] y = Observe(m, TermsOf, truth, noise, scale, random);
        return new(
            new CompletionObjective(height, width, rows, columns, y),
            LeastSquares(TermsOf, y),
            TraceConstraint.EqualTo(scale * truth.Trace * (noise > 0 ? 0.6 : 1)));
    }

    /// <summary>
    /// A cost that is neither symmetric nor free of repeated entries, alone or added to another problem.
    /// </summary>
    public static Instance<double> Linear(
        int n, int rank, int seed = 1, double scale = 1, Instance<double>? rest = null)
    {
        var random = new Random(seed);
        int[] indices = [.. Enumerable.Range(0, n)];
        int[] rows = random.GetItems<int>(indices, 3 * n), columns = random.GetItems<int>(indices, 3 * n);
        double[] values = random.Gaussian(3 * n), u = random.Gaussian(n * rank), s = random.Gaussian(rank);
        Matrix cost =
            Matrix.From(n, (i, j) => s.Select((weight, k) => weight * u[(i * rank) + k] * u[(j * rank) + k]).Sum());
        for (int k = 0; k < values.Length; k++)
        {
            cost[rows[k], columns[k]] += values[k];
        }

        (double, Matrix) Formula(Matrix x)
        {
            (double value, Matrix gradient) = rest?.Formula(x) ?? (0, new Matrix(n));
            return (value + cost.Dot(x), gradient.Plus(1, cost.HermitianPart()));
        }

        return new(
            new LinearObjective(new LowRankPlusSparse(n, rows, columns, values, new(u, n, rank), s), rest?.Objective),
            Formula,
            rest?.Constraint ?? TraceConstraint.EqualTo(scale));
    }

    /// <summary>½‖X − M‖² as a user's objective.</summary>
    public static Instance<T> Nearest<T>(Matrix target, double trace)
        where T : unmanaged, INumberBase<T> =>
        Own<T>(target.Order, trace, x => (0.5 * Math.Pow(x.DistanceTo(target), 2), x.Plus(-1, target)));

    /// <summary>−Σ pᵢ·log(aᵢ*·X·aᵢ) for complex vectors a and noisy frequencies p.</summary>
    public static Instance<Complex> Likelihood(int n, int rank, int seed = 1)
    {
        var random = new Random(seed);
        Matrix truth = RandomPositive(n, rank, random, isComplex: true);
        Matrix[] outcomes =
            [.. Enumerable.Range(0, 4 * n * n).Select(_ => RandomPositive(n, 1, random, isComplex: true))];
        double[] seen =
            [.. outcomes.Select(outcome => outcome.Dot(truth) / outcome.Trace * (0.7 + (0.6 * random.NextDouble())))];
        return Own<Complex>(n, 1, x =>
        {
            (double value, var gradient) = (0, new Matrix(n));
            foreach ((Matrix outcome, double frequency) in outcomes.Zip(seen))
            {
                double probability = Math.Max(0, outcome.Dot(x) / outcome.Trace);
                value -= frequency * Math.Log(probability);
                gradient = gradient.Plus(-frequency / probability / outcome.Trace, outcome);
            }

            return (value, gradient);
        });
    }

    public static Instance<T> Own<T>(int order, double trace, Formula formula)
        where T : unmanaged, INumberBase<T> =>
        new(new DenseObjective<T>(order, formula), formula, TraceConstraint.EqualTo(trace));

    private static Matrix RandomPositive(int n, int rank, Random random, bool isComplex = false)
    {
        Complex[] f =
            [.. random.Gaussian(n * rank).Select(re => new Complex(re, isComplex ? random.Gaussian(1)[0] : 0))];
        return Matrix.From(n, (i, j) => Enumerable.Range(0, rank).Aggregate(
            Complex.Zero, (sum, k) => sum + (f[(i * rank) + k] * Complex.Conjugate(f[(j * rank) + k]))));
    }

    private static double Measure(Terms terms, Matrix x)
    {
        double sum = 0;
        foreach ((int row, int column, double weight) in terms)
        {
            sum += weight * x[row, column].Real;
        }

        return sum;
    }

    private static double[] Observe(
        int m, Func<int, Terms> terms, Matrix truth, double noise, double scale, Random random)
    {
        double[] clean = [.. Enumerable.Range(0, m).Select(i => Measure(terms(i), truth))];
        double deviation = noise * Math.Sqrt(clean.Average(value => value * value));
        return [.. clean.Zip(random.Gaussian(m), (value, error) => scale * (value + (deviation * error)))];
    }

    private static Formula LeastSquares(Func<int, Terms> terms, double[] y) => x =>
    {
        (double value, var gradient) = (0, new Matrix(x.Order));
        for (int i = 0; i < y.Length; i++)
        {
            Terms own = terms(i);
            double residual = Measure(own, x) - y[i];
            value += 0.5 * residual * residual;
            foreach ((int row, int column, double weight) in own)
            {
                gradient[row, column] += residual * weight;
            }
        }

        return (value, gradient.HermitianPart());
    };
}

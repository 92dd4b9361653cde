using MegCore.Algebra;
using MegCore.Memory;
using MegCore.Methods;
using MegCore.Tests.References;

namespace MegCore.Tests.Solvers;

public class LbfgsTests
{
    // Longer than a stretch, so that sums span several.
    private const int Length = 3000;

    [Test]
    public void UnitStepsSolveAQuadraticInAboutAsManyStepsAsItHasEigenvalues([Values(1e-100, 1, 1e100)] double size)
    {
        double[] spectrum = [0.1, 0.3, 0.5, 1, 1.4, 1.9];
        double[] x = [.. new Random(1).Gaussian(Length).Select(value => size * value)];
        double[] inverse = [.. Enumerable.Range(0, Length).Select(i => 1.0 + (i % 7))];
        using var arena = new Arena();
        var lbfgs = new Lbfgs(arena, new LongVectors(Workers.CallingThread), _ => Length);
        arena.Reserve(1);
        lbfgs.Restart(Length, size, size);

        double first = AddGradient(), last = first;
        for (int step = 0; step <= spectrum.Length; step++)
        {
            Assert.That(lbfgs.FindDirection().Slope, Is.Negative);
            lbfgs.Move(x, 1);
            last = AddGradient();
        }

        Assert.That(last / first, Is.LessThan(1e-6));

        double AddGradient()
        {
            double[] z = [.. x.Select((value, i) => spectrum[i % spectrum.Length] * value)];
            lbfgs.Add([.. z.Zip(inverse, (value, scale) => value / scale)], z, share: 0, correction: []);
            return lbfgs.Decrement;
        }
    }
}

using MegCore.Certificates;

namespace MegCore.Tests.Solvers;

public class StallDetectorTests
{
    // Where f ≥ 0 is the best bound, the estimate is f itself, which a fit to noisy data may never cut by a tenth.
    [TestCase(0.03, false)]
    [TestCase(0.0001, true)]
    public void ASteadyFallOfTheValueIsProgress(double fallPerHundredSteps, bool isStalled)
    {
        var detector = new StallDetector(value: 1, new Patience(Steps: 100));
        for (int step = 1; step <= 300; step++)
        {
            double value = 1 - (fallPerHundredSteps * step / 100);
            detector.ObserveStep(step, value, estimate: value, noise: 1e-14);
        }

        Assert.That(detector.IsStalled(300), Is.EqualTo(isStalled));
    }
}

namespace MegCore.Tests.Kernels;

public sealed class ExactValueTests
{
    // The nearest doubles miss e by 1.4456e-16 and ln 2 by 2.3190e-17, where the spacings are 2^-51 and 2^-53.
    [Test]
    public void MeasuresTheKnownRoundingOfConstants()
    {
        Assert.That(ExactValue.Exp(1).UlpsTo(Math.E), Is.EqualTo(0.3255).Within(1e-4));
        Assert.That(ExactValue.Log(2).UlpsTo(0.6931471805599453), Is.EqualTo(0.2089).Within(1e-4));
        Assert.That(ExactValue.Log(0.5).UlpsTo(-0.6931471805599453), Is.EqualTo(0.2089).Within(1e-4));
    }

    [Test]
    public void CountsSubnormalsInTheirOwnSpacing() =>
        Assert.That(ExactValue.Exp(-800).UlpsTo(3 * double.Epsilon), Is.EqualTo(3).Within(1e-9));
}

using CsCheck;
using MegCore.Problems;

namespace MegCore.Tests.Problems;

public class MedianTests
{
    [Test]
    public void SelectionByBytesFindsWhatSortingFinds() =>
        Gen.OneOf(Gen.Double.Where(double.IsFinite), Gen.Int[-2, 2].Select(k => (double)k)).Array[1, 40]
            .Sample(values => Robust.Median(values) == values.Order().ElementAt(values.Length / 2));

    [Test]
    public void TheDeviationOfASpanIsThatOfASequence() => Gen.Double.Where(double.IsFinite).Array[0, 40]
        .Sample(values => Robust.Deviation(values.AsSpan()) == Robust.Deviation(values.AsEnumerable()));
}

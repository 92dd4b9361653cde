using System.Numerics;
using MegCore.Problems;
using MegCore.Tests.References;

namespace MegCore.Tests.Tomography;

public class DensityMatrixTests
{
    private static readonly Complex I = Complex.ImaginaryOne;

    // 0.7 on (|0⟩ + i·|2⟩)/√2, and 0.1 on everything else.
    private static DensityMatrix WithTail =>
        new(new(new([Math.Sqrt(0.5), 0, Math.Sqrt(0.5) * I, 0], 4, 1), [0.7], tail: 0.1));

    [Test]
    public void EntriesAndPurityCountTheTail()
    {
        Matrix expected = Laboratory.State([1, 0, I, 0], noise: 0.4);
        Complex[] entries = WithTail.ToArray();

        Assert.That(Matrix.From(4, (i, j) => entries[(4 * i) + j]).DistanceTo(expected), Is.LessThan(1e-15));
        Assert.That((WithTail[2, 0] - (0.3 * I)).Magnitude, Is.LessThan(1e-15));
        Assert.That(WithTail.Purity, Is.EqualTo(expected.Dot(expected)).Within(1e-15));
    }

    [Test]
    public void FidelityToAPureStateIsItsProbabilityInEitherForm()
    {
        Complex[] amplitudes = new Random(1).ComplexGaussian(4);
        double expected = Laboratory.State(amplitudes).Dot(Laboratory.State([1, 0, I, 0], noise: 0.4));
        DensityMatrix pure = DensityMatrix.FromAmplitudes(amplitudes);
        DensityMatrix whole = DensityMatrix.FromEntries(new(pure.ToArray(), 4, 4));

        double[] found = [WithTail.FidelityTo(pure), pure.FidelityTo(WithTail), WithTail.FidelityTo(whole)];

        Assert.That(found, Is.All.EqualTo(expected).Within(1e-14));
    }

    [Test]
    public void FidelityOfMixedQubitsMatchesItsClosedForm()
    {
        // For Bloch vectors a and b, F = (1 + a·b + √((1 − |a|²)·(1 − |b|²)))/2.
        static DensityMatrix Qubit(double x, double y, double z) =>
            DensityMatrix.FromEntries(new([1 + z, x - (y * I), x + (y * I), 1 - z], 2, 2));

        Assert.That(
            Qubit(0.1, 0.5, 0.3).FidelityTo(Qubit(-0.2, 0.6, 0.4)),
            Is.EqualTo((1.4 + Math.Sqrt(0.65 * 0.44)) / 2).Within(1e-14));
        Assert.That(Qubit(0, 1, 0).FidelityTo(Qubit(0, -1, 0)), Is.Zero.Within(1e-15));
    }

    [Test]
    public void WhatIsNoStateIsRefused()
    {
        (Func<object> Create, string Cause)[] cases =
        [
            (() => DensityMatrix.FromAmplitudes([0, 0]), "length 0"),
            (() => DensityMatrix.FromAmplitudes([1, double.NaN]), "NaN"),
            (() => DensityMatrix.FromEntries(new([1, I, I, 1], 2, 2)), "not Hermitian"),
            (() => DensityMatrix.FromEntries(new([0, 0, 0, 0], 2, 2)), "positive trace"),
            (() => DensityMatrix.FromEntries(new([1, 2, 2, 1], 2, 2)), "eigenvalue -1"),
            (() => DensityMatrix.FromEntries(new([1, 0], 1, 2)), "2 elements where 1"),
            (() => WithTail.FidelityTo(DensityMatrix.FromAmplitudes([1, 0])), "2 elements where 4"),
        ];

        foreach ((Func<object> create, string cause) in cases)
        {
            Assert.That(create, Throws.ArgumentException.With.Message.Contains(cause));
        }
    }
}

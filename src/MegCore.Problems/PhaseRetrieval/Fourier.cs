using System.Numerics;
using FftFlat;
using MegCore.Kernels;

namespace MegCore.Problems;

/// <summary>The unscaled DFT Σⱼ xⱼ·exp(−2πi·jk/n) of any length, in place. It serves one thread.</summary>
/// <remarks>
/// FftFlat takes powers of two. At other lengths jk = (j² + k² − (k − j)²)/2 turns the sum into a convolution with a
/// chirp, which can be padded to one (Bluestein).
/// </remarks>
internal sealed class Fourier
{
    /// <summary>Keeps the padded length, counted in real numbers, within 32 bits.</summary>
    public const int MaxLength = 1 << 28;

    private readonly FastFourierTransform _transform;
    private readonly Complex[] _chirp = [], _filter = [], _padded = [];

    public Fourier(int length)
    {
        _transform = new(BitOperations.IsPow2(length) ? length : PaddedLength(length));
        if (_transform.Length == length)
        {
            return;
        }

        int size = _transform.Length;
        (_chirp, _filter, _padded) = (new Complex[length], new Complex[size], new Complex[size]);
        for (int j = 0; j < length; j++)
        {
            // Reducing j² in integers keeps the angle accurate.
            (double sine, double cosine) = double.SinCosPi((double)((long)j * j % (2L * length)) / length);
            _chirp[j] = new(cosine, -sine);
            _filter[j] = _filter[(size - j) % size] = new(cosine, sine);
        }

        _transform.Forward(_filter);
    }

    public void Transform(Span<Complex> x)
    {
        if (_chirp.Length == 0)
        {
            _transform.Forward(x);
            return;
        }

        Span<Complex> head = _padded.AsSpan(0, x.Length);
        ComplexVectors.Multiply(x, _chirp, head);
        _padded.AsSpan(x.Length).Clear();
        _transform.Forward(_padded);
        ComplexVectors.Multiply(_padded, _filter, _padded);
        _transform.Inverse(_padded);
        ComplexVectors.Multiply(head, _chirp, x);
    }

    // The chirp is even, so its two ends may share a place.
    private static int PaddedLength(int length) => (int)BitOperations.RoundUpToPowerOf2((uint)((2 * length) - 2));
}

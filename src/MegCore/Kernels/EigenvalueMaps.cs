using System.Runtime.CompilerServices;

namespace MegCore.Kernels;

/// <summary>
/// The maps between eigenvalues and their logarithms, within 2 ulp, subnormals included. The destination may be the
/// input itself. A path, if given, overrides <see cref="Simd.Path"/>.
/// </summary>
internal static class EigenvalueMaps
{
    private interface IMap
    {
        TLanes Apply<TLanes>(TLanes x)
            where TLanes : unmanaged, ILanes<TLanes>;
    }

    /// <summary>log x: −∞ at zero, and NaN below it.</summary>
    public static void Log(ReadOnlySpan<double> x, Span<double> destination, SimdPath? path = null) =>
        Simd.Run(new MapKernel<LogMap>(default, x, destination), path);

    /// <summary>
    /// exp of the rounded difference x − shift, at most <see cref="double.MaxValue"/>. It is 0 at x = −∞, even if the
    /// shift is −∞ too.
    /// </summary>
    public static void Exp(ReadOnlySpan<double> x, double shift, Span<double> destination, SimdPath? path = null) =>
        Simd.Run(new MapKernel<ExpMap>(new(Math.Max(shift, double.MinValue)), x, destination), path);

    private readonly struct LogMap : IMap
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public TLanes Apply<TLanes>(TLanes x)
            where TLanes : unmanaged, ILanes<TLanes> => Elementary<TLanes>.Log(x);
    }

    private readonly struct ExpMap(double shift) : IMap
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public TLanes Apply<TLanes>(TLanes x)
            where TLanes : unmanaged, ILanes<TLanes> => Elementary<TLanes>.Exp(x - shift);
    }

    private readonly unsafe ref struct MapKernel<TMap> : IKernel
        where TMap : struct, IMap
    {
        private readonly TMap _map;
        private readonly ReadOnlySpan<double> _x;
        private readonly Span<double> _destination;

        public MapKernel(TMap map, ReadOnlySpan<double> x, Span<double> destination)
        {
            ArgumentOutOfRangeException.ThrowIfNotEqual(destination.Length, x.Length);
            if (x.Overlaps(destination, out int offset) && offset != 0)
            {
                throw new ArgumentException("The destination overlaps the input at an offset.", nameof(destination));
            }

            _map = map;
            _x = x;
            _destination = destination;
        }

        public void Run<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes>
        {
            int whole = _x.Length - (_x.Length % TLanes.Count);
            MapWholeVectors<TLanes>(_map, _x[..whole], _destination);
            if (whole < _x.Length)
            {
                // The rest goes through the same instructions, so equal eigenvalues stay equal wherever they lie.
                TLanes padded = default;
                var lanes = new Span<double>(&padded, TLanes.Count);
                _x[whole..].CopyTo(lanes);
                MapWholeVectors<TLanes>(_map, lanes, lanes);
                lanes[..(_x.Length - whole)].CopyTo(_destination[whole..]);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private static void MapWholeVectors<TLanes>(TMap map, ReadOnlySpan<double> x, Span<double> destination)
            where TLanes : unmanaged, ILanes<TLanes>
        {
            fixed (double* source = x, target = destination)
            {
                for (nint index = 0; index < x.Length; index += TLanes.Count)
                {
                    map.Apply(TLanes.Load(source + index)).Store(target + index);
                }
            }
        }
    }
}

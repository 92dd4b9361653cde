using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace MegCore.Formats.Tables;

/// <summary>
/// An integer for each label, found with one cache miss where a dictionary of strings takes three. A label is known by
/// 96 bits of its hash, which two among ten million share with a chance below 1e-15.
/// </summary>
internal sealed class LabelTable
{
    private Slot[] _slots = new Slot[64];
    private int _count;

    /// <summary>The label's integer. For a new label it is 0, and the caller must set it to something else.</summary>
    public ref int this[ReadOnlySpan<char> label]
    {
        get
        {
            if (_count >= _slots.Length * 0.75)
            {
                Grow();
            }

            UInt128 hash = XxHash128.HashToUInt128(MemoryMarshal.AsBytes(label));
            ref Slot slot = ref Find((ulong)hash, (uint)(hash >> 64));
            if (slot.Value == 0)
            {
                (slot.Low, slot.High) = ((ulong)hash, (uint)(hash >> 64));
                _count++;
            }

            return ref slot.Value;
        }
    }

    private ref Slot Find(ulong low, uint high)
    {
        for (int at = (int)low; ; at++)
        {
            ref Slot slot = ref _slots[at & (_slots.Length - 1)];
            if (slot.Value == 0 || (slot.Low == low && slot.High == high))
            {
                return ref slot;
            }
        }
    }

    private void Grow()
    {
        Slot[] old = _slots;
        _slots = old.Length < 1 << 30 ? new Slot[2 * old.Length] : throw new InsufficientMemoryException();
        foreach (Slot slot in old)
        {
            if (slot.Value != 0)
            {
                Find(slot.Low, slot.High) = slot;
            }
        }
    }

    private struct Slot
    {
        public ulong Low;
        public uint High;
        public int Value;
    }
}

using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Formats.Matlab;
using MegCore.Formats.NumPy;
using MegCore.Formats.Text;
using static MegCore.Formats.InputException;

namespace MegCore.Formats;

/// <summary>
/// Reads the arrays of a NumPy .npz archive, or the numeric variables of a MATLAB .mat file in its place. Every fault
/// is an <see cref="InputException"/>.
/// </summary>
public sealed class NpzReader : IDisposable
{
    private readonly string _path;
    private readonly Share _share;
    private readonly IArrayStore _store;

    private NpzReader(string path, Stream stream, Share share)
    {
        (_path, _share) = (path, share);
        _store = stream.Length == 0 ? throw new InputException(path, "the file is empty")
            : IsMatlab(path, stream) ? new MatArrays(path, stream, share)
            : new ZipArrays(path, stream, share);
    }

    internal string Path => _path;

    /// <summary>Opens a file, or standard input for "-". The content tells the format.</summary>
    public static NpzReader Open(string path) => Open(path, Share.Whole);

    /// <summary>The same, where each array comes with its whole shape but only the values of a share of rows.</summary>
    internal static NpzReader Open(string path, Share share) => Open(path, InputFile.Open(path), share);

    /// <summary>The same from a stream, which it takes over. The path is only for messages.</summary>
    internal static NpzReader Open(string path, Stream stream, Share share)
    {
        NpzReader? reader = null;
        try
        {
            // A zip archive is read from its end, which a pipe does not allow.
            return reader = new NpzReader(path, stream.CanSeek ? stream : InputFile.InMemory(path, stream), share);
        }
        catch (Exception fault) when (fault is InvalidDataException or IOException)
        {
            throw new InputException(
                path, "this is not a .npz file from numpy.savez or a .mat file, or it is damaged or cut short");
        }
        finally
        {
            if (reader is null)
            {
                stream.Dispose();
            }
        }
    }

    /// <summary>Whether there is an array of this name.</summary>
    public bool Contains(string name) => _store.Names.Contains(name);

    /// <summary>Reads an array of booleans, integers or floats, all of which must be finite.</summary>
    public NpyArray<double> ReadReals(string name) => RequireFinite(name, Read(name, NpyElements.Reals));

    /// <summary>Reads an array of real or complex numbers, all of which must be finite.</summary>
    public NpyArray<Complex> ReadComplex(string name) => RequireFinite(name, Read(name, NpyElements.Complexes));

    /// <summary>Reads reals that lie along one axis: a vector, or one that was saved as a column or a row.</summary>
    public double[] ReadVector(string name) => ReadVector(name, out _);

    /// <summary>The same, with the length of the whole vector.</summary>
    internal double[] ReadVector(string name, out int length)
    {
        (int[] shape, double[] values) = RequireFinite(name, Read(name, NpyElements.Reals, isVector: true));
        length = shape is [int only] ? only : throw new InputException(
            _path, _store.Place(name, []), $"the shape is {NpyHeader.Tuple(shape)}, but a vector is needed");
        return values;
    }

    /// <summary>Reads one number, which is infinite where nothing is proven.</summary>
    internal double ReadBound(string name) => Read(name, NpyElements.Reals).Values is [not double.NaN and var bound]
        ? bound
        : throw new InputException(_path, _store.Place(name, []), "one number is needed");

    /// <summary>Reads an array of Unicode strings, or of byte strings in UTF-8.</summary>
    public NpyArray<string> ReadStrings(string name) => Read(name, NpyElements.Strings);

    /// <summary>Closes the file.</summary>
    public void Dispose() => _store.Dispose();

    // Refuses what is known to be neither, such as a file in another compression.
    private static bool IsMatlab(string path, Stream stream)
    {
        if (stream.ReadByte() == 'P' && stream.ReadByte() == 'K')
        {
            return false;
        }

        stream.Position = 0;
        using var file = new PeekedFile(path, new ForwardStream(Stream.Null, stream.Read));
        return NpyHeader.IsExpected(file.Head)
            ? throw new InputException(path, "this is a single .npy array; save the arrays by name, with numpy.savez")
            : MatHeader.IsExpected(file.Head);
    }

    private NpyArray<T> Read<T>(string name, Func<NpyHeader, ElementDecoder<T>> chooseDecoder, bool isVector = false)
    {
        RequireOne(name);
        try
        {
            return _store.Read(name, chooseDecoder, isVector);
        }
        catch (Exception fault) when (fault is FormatException or InvalidDataException or IOException
            or OutOfMemoryException)
        {
            throw new InputException(_path, _store.Place(name, []), InputFile.Explain(fault));
        }
    }

    private NpyArray<T> RequireFinite<T>(string name, NpyArray<T> array)
        where T : INumberBase<T>
    {
        if (array.Values.Length > 0 && !TensorPrimitives.IsFiniteAll<T>(array.Values))
        {
            int offset = Array.FindIndex(array.Values, value => !T.IsFinite(value));
            string place = _store.Place(name, IndexOf(array.Shape, offset));
            throw new InputException(_path, place, $"the value {array.Values[offset]} is not a finite number");
        }

        return array;
    }

    private void RequireOne(string name)
    {
        IReadOnlyList<string> names = _store.Names;
        if (names.Count(other => other == name) is not 1 and int count)
        {
            throw new InputException(_path, count > 1
                ? $"there are several arrays named {Quote(name)}"
                : $"there is no array {Quote(name)}; the file holds "
                    + (names.Count == 0 ? "no arrays" : QuoteAll(names)));
        }
    }

    private int[] IndexOf(int[] shape, int offset)
    {
        int[] index = new int[shape.Length];
        for (int axis = shape.Length - 1; axis >= 0; axis--)
        {
            (offset, index[axis]) = Math.DivRem(offset, shape[axis]);
        }

        return index is [int row, .. var rest] ? [_share.Of(shape[0]).First + row, .. rest] : [];
    }
}

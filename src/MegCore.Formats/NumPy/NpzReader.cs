using System.IO.Compression;
using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Formats.NumPy;
using static MegCore.Formats.InputException;

namespace MegCore.Formats;

/// <summary>Reads the arrays of a NumPy .npz archive. Every fault is an <see cref="InputException"/>.</summary>
public sealed class NpzReader : IDisposable
{
    internal const string Extension = ".npy";

    private readonly string _path;
    private readonly Stream _file;
    private readonly Share _share;
    private readonly long _length;
    private readonly ZipArchive _archive;
    private readonly ILookup<string, ZipArchiveEntry> _arrays;

    private NpzReader(string path, Stream stream, Share share)
    {
        (_path, _file, _share) = (path, stream, share);
        _length = stream.Length > 0 ? stream.Length : throw new InputException(path, "the file is empty");
        _archive = new ZipArchive(stream, ZipArchiveMode.Read);
        _arrays = _archive.Entries
            .Where(entry => entry.FullName.EndsWith(Extension, StringComparison.Ordinal))
            .ToLookup(entry => entry.FullName[..^Extension.Length]);
        share.RequireSameFile(path, _archive.Entries.Aggregate(
            0UL, (hash, entry) => Share.Mix(Share.Mix(hash, entry.Crc32), entry.CompressedLength)));
    }

    /// <summary>Opens a file, or standard input for "-".</summary>
    public static NpzReader Open(string path) => Open(path, Share.Whole);

    /// <summary>The same, where each array comes with its whole shape but only the values of a share of rows.</summary>
    internal static NpzReader Open(string path, Share share)
    {
        Stream stream = InputFile.Open(path);
        NpzReader? reader = null;
        try
        {
            // A zip archive is read from its end, which a pipe does not allow.
            return reader = new NpzReader(path, stream.CanSeek ? stream : InputFile.InMemory(path, stream), share);
        }
        catch (Exception fault) when (fault is InvalidDataException or IOException)
        {
            throw new InputException(path, "this is not a .npz file from numpy.savez, or it is damaged or cut short");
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
    public bool Contains(string name) => _arrays.Contains(name);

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
            _path, $"array {Quote(name)}", $"the shape is {NpyHeader.Tuple(shape)}, but a vector is needed");
        return values;
    }

    /// <summary>Reads an array of Unicode strings, or of byte strings in UTF-8.</summary>
    public NpyArray<string> ReadStrings(string name) => Read(name, NpyElements.Strings);

    /// <summary>Closes the file.</summary>
    public void Dispose() => _archive.Dispose();

    private NpyArray<T> Read<T>(string name, Func<NpyHeader, ElementDecoder<T>> chooseDecoder, bool isVector = false)
    {
        ZipArchiveEntry entry = Find(name);
        try
        {
            if (entry.CompressedLength > _length || entry.Length / Limits.GreatestCompression > entry.CompressedLength)
            {
                throw new FormatException("the archive claims more data than it can hold");
            }

            // ZipArchive leaves the checksum to its caller.
            using Stream stream = entry.Open();
            Stream source = _share.Count > 1 && TrySeekTo(entry) ? _file : stream;
            var reader = new NpyShareReader(source, entry.Length, _share);
            NpyArray<T> array = reader.Read(chooseDecoder, isVector);
            return reader.Checksum == entry.Crc32
                ? array
                : throw new FormatException("the data is damaged: its checksum does not match");
        }
        catch (Exception fault) when (fault is FormatException or InvalidDataException or IOException
            or OutOfMemoryException)
        {
            throw new InputException(_path, $"array {Quote(name)}", InputFile.Explain(fault));
        }
    }

    /// <summary>Moves the file to an array's first byte, unless the array is compressed.</summary>
    private bool TrySeekTo(ZipArchiveEntry entry)
    {
        // ZipArchive neither seeks nor tells where the data lies, but reading some of it leaves the file just behind.
        using Stream stream = entry.Open();
        if (stream is DeflateStream || entry.CompressedLength != entry.Length || stream.ReadByte() < 0)
        {
            return false;
        }

        _file.Position--;
        return true;
    }

    private NpyArray<T> RequireFinite<T>(string name, NpyArray<T> array)
        where T : INumberBase<T>
    {
        if (array.Values.Length > 0 && !TensorPrimitives.IsFiniteAll<T>(array.Values))
        {
            int offset = Array.FindIndex(array.Values, value => !T.IsFinite(value));
            string place = $"array {Quote(name)}{DescribeIndex(array.Shape, offset)}";
            throw new InputException(_path, place, $"the value {array.Values[offset]} is not a finite number");
        }

        return array;
    }

    private ZipArchiveEntry Find(string name) => _arrays[name].ToArray() switch
    {
        [var only] => only,
        [] => throw new InputException(_path, $"there is no array {Quote(name)}; the file holds "
            + (_arrays.Count == 0 ? "no arrays" : QuoteAll(_arrays.Select(array => array.Key)))),
        _ => throw new InputException(_path, $"there are several arrays named {Quote(name)}"),
    };

    private string DescribeIndex(int[] shape, int offset)
    {
        int[] index = new int[shape.Length];
        for (int axis = shape.Length - 1; axis >= 0; axis--)
        {
            (offset, index[axis]) = Math.DivRem(offset, shape[axis]);
        }

        return index is [int row, .. var rest]
            ? $", index [{string.Join(", ", rest.Prepend(_share.Of(shape[0]).First + row))}]"
            : "";
    }
}

using System.Numerics;
using MegCore.Formats;

namespace MegCore.Cli.Phase;

/// <summary>The file that --picture names. It is checked before any work starts.</summary>
internal sealed class PictureFile
{
    private readonly AtomicFile _file;
    private readonly bool _isPng;

    public PictureFile(string path, string input)
    {
        _isPng = path.EndsWith(".png", StringComparison.OrdinalIgnoreCase);
        _file = _isPng || path.EndsWith(".pgm", StringComparison.OrdinalIgnoreCase)
            ? AtomicFile.Create(path, input)
            : throw new UsageException("--picture needs a name that ends in .png or .pgm.");
    }

    /// <summary>Draws |x|.</summary>
    public void Write<T>(int height, int width, T[] signal)
        where T : INumberBase<T>
    {
        var picture = new Picture(height, width, Array.ConvertAll(signal, x => double.CreateChecked(T.Abs(x))));
        _file.Write(_isPng ? picture.WritePng : picture.WritePgm);
    }
}

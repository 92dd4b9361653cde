using MegCore.Formats.Matlab;
using MegCore.Formats.Sedumi;

namespace MegCore.Formats;

/// <summary>Reads a semidefinite program in the SDPA sparse format, or in SeDuMi's form from a .mat file.</summary>
public static class ProgramReader
{
    /// <summary>Reads a file, or standard input for "-". The content tells the format, gzipped or not.</summary>
    /// <exception cref="InputException">The file is unreadable or inconsistent, or has an unsupported cone.</exception>
    public static SdpaProblem Read(string path)
    {
        using var file = new PeekedFile(path);
        return MatHeader.IsExpected(file.Head) ? SedumiReader.Read(file) : SdpaReader.Read(file);
    }
}

using System.Text;

namespace MegCore.Cli;

/// <summary>Sets a Windows console to UTF-8, which the results are in. Its own code page lacks most letters.</summary>
internal sealed class ConsoleEncoding : IDisposable
{
    // The console outlives the process, so it gets its code page back.
    private readonly Encoding _previous = Console.OutputEncoding;

    public ConsoleEncoding() => Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);

    public void Dispose() => Console.OutputEncoding = _previous;
}

using System.Text.Unicode;
using MegCore.Blas;

namespace MegCore.CApi.Abi;

/// <summary>megcore_error.</summary>
internal enum Error
{
    Ok,
    Argument,
    Handle,
    Busy,
    NoAnswer,
    Memory,
    Objective,
    Callback,
    Platform,
    Forked,
    Internal,
    File,
}

/// <summary>A failure that only the C ABI can have.</summary>
internal sealed class AbiException(Error code, string message) : Exception(message)
{
    public Error Code => code;
}

/// <summary>Turns exceptions into codes, and hands their messages to libmegcore.so, which keeps one a thread.</summary>
internal static unsafe class Errors
{
    private const int MessageSize = 2048;

    public static delegate* unmanaged<byte*, void> Sink { get; set; }

    /// <summary>It must work with no memory left, so the message is encoded on the stack.</summary>
    public static Error Report(Exception exception)
    {
        // Memory can run out in a static constructor too.
        while (exception is TypeInitializationException { InnerException: { } cause })
        {
            exception = cause;
        }

        byte* text = stackalloc byte[MessageSize];
        Utf8.FromUtf16(MessageOf(exception), new(text, MessageSize - 1), out _, out int length);
        text[length] = 0;
        Sink(text);
        return exception switch
        {
            AbiException own => own.Code,
            ArgumentException => Error.Argument,
            OutOfMemoryException => Error.Memory,
            Formats.InputException or IOException => Error.File,
            ObjectiveException => Error.Objective,
            OpenBlasLoadException or PlatformNotSupportedException => Error.Platform,
            _ => Error.Internal,
        };
    }

    // Some exceptions compose their message when they are asked for it.
    private static string MessageOf(Exception exception)
    {
        try
        {
            return exception.Message;
        }
        catch (OutOfMemoryException)
        {
            return "There is no memory left to describe the failure.";
        }
    }
}

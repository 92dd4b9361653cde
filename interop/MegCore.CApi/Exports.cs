using System.Runtime.InteropServices;
using System.Text.Unicode;
using MegCore.CApi.Abi;
using MegCore.Problems;

namespace MegCore.CApi;

/// <summary>The calls on a solver, as megcore.h describes them. front/front.c is their only caller.</summary>
internal static unsafe partial class Exports
{
    private const string Prefix = "megcore_engine_";
    private const int LongestName = 64;

    [UnmanagedCallersOnly(EntryPoint = Prefix + "update")]
    public static Error Update(nint solver, byte* name, double* values, long count)
    {
        try
        {
            using Handle.Claim claim = Handle.Take(solver);
            ReadOnlySpan<char> text = Decode(name, stackalloc char[LongestName]);
            return claim.Session.TryUpdate(text, Caller.Array(values, "values", count))
                ? Error.Ok
                : throw new ArgumentException($"This problem has no '{text}' to update.");
        }
        catch (Exception exception)
        {
            return Errors.Report(exception);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = Prefix + "warm_start")]
    public static Error WarmStart(nint solver, Start* start)
    {
        try
        {
            using Handle.Claim claim = Handle.Take(solver);
            claim.Session.WarmStart(Caller.Read(start, "start"));
            return Error.Ok;
        }
        catch (Exception exception)
        {
            return Errors.Report(exception);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = Prefix + "step")]
    public static Error Step(nint solver, Report* report)
    {
        try
        {
            using Handle.Claim claim = Handle.Take(solver);
            Caller.Fill(Caller.OptionalStruct(report, "report"), Report.Of(claim.Session.Step(claim.Ask(default))));
            return Error.Ok;
        }
        catch (Exception exception)
        {
            return Errors.Report(exception);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = Prefix + "solve")]
    public static Error Solve(nint solver, Rule* rule, Result* result)
    {
        try
        {
            using Handle.Claim claim = Handle.Take(solver);
            SolveRequest request = claim.Ask(Caller.ReadOptional(rule, "rule"));
            Caller.Fill(Caller.Struct(result, "result"), claim.Session.Solve(request));
            return Error.Ok;
        }
        catch (Exception exception)
        {
            return Errors.Report(exception);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = Prefix + "read")]
    public static Error Read(nint solver, byte* name, double* values, long capacity, Shape* shape)
    {
        try
        {
            using Handle.Claim claim = Handle.Take(solver);
            ReadOnlySpan<char> text = Decode(name, stackalloc char[LongestName]);
            Span<double> buffer = Caller.Array(values, "values", Math.Min(capacity, Array.MaxLength));
            return claim.Session.TryRead(text, new(buffer, values is not null, Caller.OptionalStruct(shape, "shape")))
                ? Error.Ok
                : throw new ArgumentException($"This problem has no '{text}' to read.");
        }
        catch (Exception exception)
        {
            return Errors.Report(exception);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = Prefix + "notes")]
    public static Error Notes(nint solver, byte* text, long capacity, long* length)
    {
        try
        {
            using Handle.Claim claim = Handle.Take(solver);
            Caller.WriteLines(claim.Session.Notes, text, capacity, length);
            return Error.Ok;
        }
        catch (Exception exception)
        {
            return Errors.Report(exception);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = Prefix + "cancel")]
    public static Error Cancel(nint solver) => Guard(&Handle.Cancel, solver);

    [UnmanagedCallersOnly(EntryPoint = Prefix + "destroy")]
    public static Error Destroy(nint solver) => Guard(&Handle.Destroy, solver);

    private static Error Guard(delegate*<nint, void> call, nint argument)
    {
        try
        {
            call(argument);
            return Error.Ok;
        }
        catch (Exception exception)
        {
            return Errors.Report(exception);
        }
    }

    /// <summary>A name that does not fit is cut, and is then no name of ours.</summary>
    private static ReadOnlySpan<char> Decode(byte* name, Span<char> buffer)
    {
        ReadOnlySpan<byte> bytes =
            name is null ? throw Caller.Null("name") : MemoryMarshal.CreateReadOnlySpanFromNullTerminated(name);
        Utf8.ToUtf16(bytes, buffer, out _, out int length);
        return buffer[..length];
    }
}

using System.Runtime.InteropServices;
using MegCore.CApi.Abi;
using MegCore.CApi.Sessions;
using MegCore.Formats;
using MegCore.Problems;

namespace MegCore.CApi;

// The calls that only a completion and its models take.
internal static unsafe partial class Exports
{
    [UnmanagedCallersOnly(EntryPoint = Prefix + "add")]
    public static Error Add(nint solver, long count, int* rows, int* columns, double* values)
    {
        try
        {
            using Handle.Claim claim = Handle.Take(solver);
            CompletionSession completion = claim.Session as CompletionSession
                ?? throw new ArgumentException("Only a completion's solver takes more entries.");
            completion.Add(
                Caller.Array(rows, "rows", count),
                Caller.Array(columns, "columns", count),
                Caller.OptionalArray(values, "values", count));
            return Error.Ok;
        }
        catch (Exception exception)
        {
            return Errors.Report(exception);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = Prefix + "predict")]
    public static Error Predict(nint solver, long count, int* rows, int* columns, double* predictions)
    {
        try
        {
            using Handle.Claim claim = Handle.Take(solver);
            claim.Session.Predict(
                Caller.Array(rows, "rows", count),
                Caller.Array(columns, "columns", count),
                Caller.Array(predictions, "predictions", count));
            return Error.Ok;
        }
        catch (Exception exception)
        {
            return Errors.Report(exception);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = Prefix + "predict_new")]
    public static Error PredictNew(nint solver, long count, double* cells, double* predictions)
    {
        try
        {
            using Handle.Claim claim = Handle.Take(solver);
            int width = claim.Session.Served.Model.LowRank.ColumnCount;
            claim.Session.Served.PredictNew(
                Caller.Array(cells, "cells", count, width), Caller.Array(predictions, "predictions", count, width));
            return Error.Ok;
        }
        catch (Exception exception)
        {
            return Errors.Report(exception);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = Prefix + "recommend")]
    public static Error Recommend(nint solver, int row, long wanted, int* best, double* predictions)
    {
        try
        {
            using Handle.Claim claim = Handle.Take(solver);
            claim.Session.Served.Recommend(
                row, Caller.Array(best, "best", wanted), Caller.OptionalArray(predictions, "predictions", wanted));
            return Error.Ok;
        }
        catch (Exception exception)
        {
            return Errors.Report(exception);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = Prefix + "recommend_new")]
    public static Error RecommendNew(
        nint solver, long count, int* columns, double* values, long wanted, int* best, double* predictions)
    {
        try
        {
            using Handle.Claim claim = Handle.Take(solver);
            claim.Session.Served.RecommendNew(
                Caller.Array(columns, "columns", count),
                Caller.OptionalArray(values, "values", count),
                Caller.Array(best, "best", wanted),
                Caller.OptionalArray(predictions, "predictions", wanted));
            return Error.Ok;
        }
        catch (Exception exception)
        {
            return Errors.Report(exception);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = Prefix + "snapshot")]
    public static Error Snapshot(nint solver, nint* model)
    {
        try
        {
            using Handle.Claim claim = Handle.Take(solver);
            Caller.Array(model, "model")[0] = Handle.Issue(new ModelSession(claim.Session.Served.Share()));
            return Error.Ok;
        }
        catch (Exception exception)
        {
            return Errors.Report(exception);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = Prefix + "save")]
    public static Error Save(nint solver, byte* path, byte** rowLabels, byte** columnLabels)
    {
        try
        {
            using Handle.Claim claim = Handle.Take(solver);
            CompletionFit fit = claim.Session.Served.Fit;
            fit.Save(
                Caller.Text(path, "path"),
                Caller.OptionalTexts(rowLabels, "row_labels", fit.Model.LowRank.RowCount),
                Caller.OptionalTexts(columnLabels, "column_labels", fit.Model.LowRank.ColumnCount));
            return Error.Ok;
        }
        catch (Exception exception)
        {
            return Errors.Report(exception);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = Prefix + "load")]
    public static Error Load(byte* path, nint* model)
    {
        try
        {
            return Serve(NpzReader.Open(Caller.Text(path, "path")), model);
        }
        catch (Exception exception)
        {
            return Errors.Report(exception);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = Prefix + "load_bytes")]
    public static Error LoadBytes(byte* bytes, long length, nint* model)
    {
        try
        {
            using var stream = new UnmanagedMemoryStream(bytes is null ? throw Caller.Null("bytes") : bytes, length);
            return Serve(NpzReader.Open("the bytes", stream, Share.Whole), model);
        }
        catch (Exception exception)
        {
            return Errors.Report(exception);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = Prefix + "labels")]
    public static Error Labels(nint solver, byte* name, byte* text, long capacity, long* length)
    {
        try
        {
            using Handle.Claim claim = Handle.Take(solver);
            IReadOnlyList<string> labels = Caller.Text(name, "name") switch
            {
                CompletionFile.RowIds => claim.Session.Served.Model.RowLabels,
                CompletionFile.ColumnIds => claim.Session.Served.Model.ColumnLabels,
                var other => throw new ArgumentException($"There are 'row_ids' and 'column_ids', but no '{other}'."),
            };
            Caller.WriteLines(labels, text, capacity, length);
            return Error.Ok;
        }
        catch (Exception exception)
        {
            return Errors.Report(exception);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = Prefix + "guess_layout")]
    public static Error GuessLayout(Frame* frame, Layout* layout, byte* notes, long capacity)
    {
        try
        {
            Span<byte> destination = Caller.Struct(layout, "layout");
            Formats.Entries.FrameLayout found = Caller.Read(frame, "frame").Judge();
            Caller.WriteLines(found.Notes, notes, capacity, length: null);
            Caller.Fill(destination, Layout.Of(found));
            return Error.Ok;
        }
        catch (Exception exception)
        {
            return Errors.Report(exception);
        }
    }

    private static Error Serve(NpzReader opened, nint* model)
    {
        using NpzReader file = opened;
        Span<nint> handle = Caller.Array(model, "model");
        _ = Description.Value;
        CompletionFit? fit = file.Contains(SolutionFile.VectorsArray) ? CompletionFile.ReadFit(file) : null;
        CompletionModel read = fit?.Model ?? CompletionFile.ReadModel(file, file.Contains(CompletionFile.ObservedRows));
        handle[0] = Handle.Issue(new ModelSession(new ServedModel(read, fit).Share()));
        return Error.Ok;
    }
}

using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using MegCore.Kernels;

namespace MegCore.Benchmarks.Kernels;

/// <summary>A Python process that multiplies and times on request. csr_product.py describes the messages.</summary>
internal sealed class SciPy(Process python) : IDisposable
{
    /// <summary>Null where Python or SciPy is absent.</summary>
    public static SciPy? TryStart()
    {
        string script = Path.Join(AppContext.BaseDirectory, "Kernels", "csr_product.py");
        var start = new ProcessStartInfo("/usr/bin/python3", [script])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            Environment = { ["OPENBLAS_NUM_THREADS"] = "1" },
        };
        try
        {
            Process python = Process.Start(start)!;
            return python.StandardOutput.BaseStream.ReadByte() < 0 ? null : new(python);
        }
        catch (Win32Exception)
        {
            return null;
        }
    }

    /// <summary>S·W + U·C, valid until the next call. Its first run fetches the product.</summary>
    public Contender Product(
        SparsePattern pattern, int rank, int width, Memory<double>[] operands, Memory<double> product)
    {
        Send<int>([0, pattern.RowCount, pattern.ColumnCount, pattern.EntryCount, rank, width]);
        Send(pattern.RowStarts);
        Send(pattern.Columns);
        Array.ForEach(operands, operand => Send<double>(operand.Span));
        int runs = 0;
        return new("SciPy", () =>
        {
            int length = runs++ == 0 ? product.Length : 0;
            double seconds = 0;
            Send<int>([1, length]);
            Receive(new(ref seconds));
            Receive(product.Span[..length]);
            return seconds;
        });
    }

    public void Dispose()
    {
        python.StandardInput.Close();
        python.WaitForExit();
        python.Dispose();
    }

    private void Send<T>(ReadOnlySpan<T> values)
        where T : unmanaged => python.StandardInput.BaseStream.Write(MemoryMarshal.AsBytes(values));

    private void Receive(Span<double> values) =>
        python.StandardOutput.BaseStream.ReadExactly(MemoryMarshal.AsBytes(values));
}

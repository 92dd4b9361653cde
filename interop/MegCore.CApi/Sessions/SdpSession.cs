using MegCore.CApi.Abi;

namespace MegCore.CApi.Sessions;

/// <summary>megcore_sdp.</summary>
internal unsafe struct Sdp : IProblem
{
    public ulong Size;
    public long Order, Constraints;
    public double* RightSides;
    public long Count;
    public int* Matrices, Rows, Columns;
    public double* Values;
    public long Terms;
    public int* TermMatrices;
    public double* TermVectors, TermScales;
    public double TraceBound;

    public readonly Session SetUp(SolverOptions options) => new SdpSession(
        this,
        new(
            Caller.Borrow(Values, "values", Count),
            Caller.Array(RightSides, "right_sides", Constraints).ToArray(),
            Caller.IfGiven(TraceBound)),
        options);

    /// <summary>The program with this pattern and these terms.</summary>
    public readonly SemidefiniteProgram With(ReadOnlySpan<double> values, ReadOnlySpan<double> rightSides)
    {
        int order = Caller.Positive(Order, "order");
        Require.Length(values.Length, (int)Count, "values");
        Require.Length(rightSides.Length, (int)Constraints, "right_sides");
        return SemidefiniteProgram.FromEntries(
            order,
            Caller.Array(Matrices, "matrices", Count),
            Caller.Array(Rows, "rows", Count),
            Caller.Array(Columns, "columns", Count),
            values,
            Caller.Array(TermMatrices, "term_matrices", Terms),
            Caller.Array(TermVectors, "term_vectors", Terms, order),
            Caller.Array(TermScales, "term_scales", Terms),
            rightSides);
    }
}

internal sealed class SdpSession : ProgramSession
{
    private readonly Sdp _pattern;
    private Numbers _numbers;

    public SdpSession(Sdp pattern, Numbers numbers, SolverOptions options)
        : base(options)
    {
        _pattern = pattern;
        TryOpen(numbers);
    }

    public override bool TryUpdate(ReadOnlySpan<char> name, ReadOnlySpan<double> values) => name switch
    {
        "values" => TryOpen(_numbers with { Values = values.ToArray() }),
        "right_sides" => TryOpen(_numbers with { RightSides = values.ToArray() }),
        "trace_bound" => TryOpen(_numbers with { TraceBound = Single(values) }),
        _ => false,
    };

    private bool TryOpen(Numbers numbers)
    {
        Open(_pattern.With(numbers.Values.Span, numbers.RightSides), numbers.TraceBound);
        _numbers = numbers;
        return true;
    }

    /// <summary>What an update can replace.</summary>
    internal readonly record struct Numbers(ReadOnlyMemory<double> Values, double[] RightSides, double? TraceBound);
}

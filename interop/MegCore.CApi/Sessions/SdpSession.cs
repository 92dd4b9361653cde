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
    public double* UpperSides;
    public Callbacks* Objective;

    public static ulong? FirstSize => 112;

    public readonly Session SetUp(SolverOptions options) => new SdpSession(
        this,
        new(
            Caller.Borrow(Values, "values", Count),
            Caller.Array(RightSides, "right_sides", Constraints).ToArray(),
            UpperSides is null ? null : Caller.Array(UpperSides, "upper_sides", Constraints).ToArray(),
            Caller.IfGiven(TraceBound)),
        Objective is null ? null : ReadObjective(),
        options);

    /// <summary>The program with this pattern and these terms.</summary>
    public readonly SemidefiniteProgram With(ReadOnlySpan<double> values, double[] rightSides, double[]? upperSides)
    {
        int order = Caller.Positive(Order, "order");
        Require.Length(values.Length, (int)Count, "values");
        Require.Length(rightSides.Length, (int)Constraints, "right_sides");
        Require.Finite(upperSides is null ? rightSides : [], "right_sides");
        return SemidefiniteProgram.FromEntries(
            order,
            Caller.Array(Matrices, "matrices", Count),
            Caller.Array(Rows, "rows", Count),
            Caller.Array(Columns, "columns", Count),
            values,
            Caller.Array(TermMatrices, "term_matrices", Terms),
            Caller.Array(TermVectors, "term_vectors", Terms, order),
            Caller.Array(TermScales, "term_scales", Terms),
            rightSides,
            upperSides ?? rightSides);
    }

    private readonly CallbackObjective<double> ReadObjective()
    {
        Callbacks callbacks = Caller.Read(Objective, "objective", Callbacks.FirstSize).Checked();
        return callbacks is { IsComplex: 0, Trace: 0 }
            ? new(callbacks)
            : throw new ArgumentException("A program's 'objective' must be real, and must leave 'trace' at 0.");
    }
}

internal sealed class SdpSession : ProgramSession
{
    private readonly Sdp _pattern;
    private Numbers _numbers;

    public SdpSession(Sdp pattern, Numbers numbers, IObjective<double>? objective, SolverOptions options)
        : base(options, objective)
    {
        _pattern = pattern;
        TryOpen(numbers);
    }

    public override bool TryUpdate(ReadOnlySpan<char> name, ReadOnlySpan<double> values) => name switch
    {
        "values" => TryOpen(_numbers with { Values = values.ToArray() }),
        "right_sides" => TryOpen(_numbers with { RightSides = values.ToArray() }),
        "sides" when values.Length == 2 * _numbers.RightSides.Length => TryOpen(_numbers with
        {
            RightSides = values[..(values.Length / 2)].ToArray(),
            UpperSides = values[(values.Length / 2)..].ToArray(),
        }),
        "sides" =>
            throw new ArgumentException($"It takes two numbers for each constraint, not {values.Length} in all."),
        "trace_bound" => TryOpen(_numbers with { TraceBound = Single(values) }),
        _ => false,
    };

    private bool TryOpen(Numbers numbers)
    {
        Open(_pattern.With(numbers.Values.Span, numbers.RightSides, numbers.UpperSides), numbers.TraceBound);
        _numbers = numbers;
        return true;
    }

    /// <summary>What an update can replace.</summary>
    internal readonly record struct Numbers(
        ReadOnlyMemory<double> Values, double[] RightSides, double[]? UpperSides, double? TraceBound);
}

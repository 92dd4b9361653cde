namespace MegCore.Corpus;

/// <summary>A problem as perf/cases/users.py writes it. Each kind has only the arrays that it needs.</summary>
internal sealed record Input(
    string Kind,
    int Order,
    double Trace,
    bool IsBound,
    double[] A,
    double[] B,
    double[] Y,
    int[] Rows,
    int[] Columns,
    string[] Settings)
{
    public TraceConstraint Constraint => IsBound ? TraceConstraint.AtMost(Trace) : TraceConstraint.EqualTo(Trace);
}

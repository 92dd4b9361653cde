using MegCore.CApi.Abi;
using MegCore.Problems;

namespace MegCore.CApi.Sessions;

/// <summary>A completion's model with no solver, from megcore_snapshot or megcore_load.</summary>
internal sealed class ModelSession(ServedModel served) : Session
{
    public override ServedModel Served => served;

    private static ArgumentException IsNoSolver => new("This is a model, which answers but cannot change or solve.");

    public override bool TryUpdate(ReadOnlySpan<char> name, ReadOnlySpan<double> values) => throw IsNoSolver;

    public override void WarmStart(Start start) => throw IsNoSolver;

    public override StepReport Step(SolveRequest request) => throw IsNoSolver;

    public override Result Solve(SolveRequest request) => throw IsNoSolver;

    public override void Predict(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, Span<double> predictions)
    {
        CompletionModel model = served.Model;
        ServedModel.RequireIndices(rows, model.LowRank.RowCount, nameof(rows));
        ServedModel.RequireIndices(columns, model.LowRank.ColumnCount, nameof(columns));
        for (int k = 0; k < predictions.Length; k++)
        {
            predictions[k] = model.Predict(rows[k] < 0 ? null : rows[k], columns[k] < 0 ? null : columns[k]);
        }
    }

    public override bool TryRead(ReadOnlySpan<char> name, Readout output) => served.TryRead(name, output)
        || (name is "vectors" or "weights" or "tail" && output.Factors(name, served.Fit.Solution.View));

    public override void Dispose()
    {
    }
}

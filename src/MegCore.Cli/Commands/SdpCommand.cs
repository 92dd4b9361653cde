using System.CommandLine;
using MegCore.Cli.Solving;
using MegCore.Formats;

namespace MegCore.Cli.Commands;

internal sealed class SdpCommand : ProgramCommand<SdpaProblem>
{
    private readonly Option<double?> _traceBound = OptionTypes.Positive(
        "--trace-bound", "TAU", "Solve among the X whose trace is at most this. No bound is needed.");

    public SdpCommand()
        : base(
            "sdp",
            "Solve a semidefinite program: maximise <F0, X> subject to <Fk, X> = ck, with a proven verdict.",
            new("FILE") { Description = "The program in the SDPA sparse format, or in SeDuMi's .mat." }) =>
        AddOptions(_traceBound);

    protected override SdpaProblem Read(string path, ParseResult request)
    {
        SdpaProblem file = ProgramReader.Read(path);
        Output.PrintNotes(file.Notes);
        return file;
    }

    protected override ProgramProblem SetUp(SdpaProblem input, Session session)
    {
        SdpaProblem split = input.WithFreeVariablesSplit();
        var program = SemidefiniteProgram.FromEntries(
            split.Order, split.Matrices, split.Rows, split.Columns, split.Values, split.RightSides);
        double? bound = session.Request.GetValue(_traceBound);
        if (program.FixedTrace is { } trace && bound is not null)
        {
            Output.PrintNotes($"the constraints fix the trace at {trace:g6}, "
                + (trace > bound ? "so no X within --trace-bound can meet them" : "so --trace-bound is not needed"));
        }

        return new(program, bound)
        {
            Minimizes = input.Minimizes,
            Describe = solution => [Figure.Of("trace", solution.Trace)],
            SaveOwnArrays = (file, solution) =>
            {
                file.WriteIndices("block_sizes", split.BlockSizes);
                if (input.FreeCount > 0)
                {
                    file.Write("free", FreeVariables(input, solution));
                }
            },
        };
    }

    private static double[] FreeVariables(SdpaProblem input, FactoredMatrix<double> solution)
    {
        double[] values = new double[input.FreeCount];
        for (int j = 0; j < values.Length; j++)
        {
            values[j] = solution.Entry(j, j) - solution.Entry(input.Order + j, input.Order + j);
        }

        return values;
    }
}

using System.CommandLine;
using MegCore.Cli.Solving;
using MegCore.Formats;

namespace MegCore.Cli.Commands;

internal sealed class SdpCommand : ProgramCommand<SdpaProblem>
{
    private readonly Option<double?> _traceBound = OptionTypes.Positive(
        "--trace-bound", "TAU", "A bound on the trace of X, which is needed where the constraints do not fix it.");

    public SdpCommand()
        : base(
            "sdp",
            "Solve a semidefinite program: maximise <F0, X> subject to <Fk, X> = ck, with a proven bound.",
            new("FILE.dat-s") { Description = "The program in the SDPA sparse format." }) =>
        AddOptions(_traceBound);

    protected override SdpaProblem Read(string path, ParseResult request)
    {
        SdpaProblem file = SdpaReader.Read(path);
        Output.PrintNotes(file.Notes);
        return file;
    }

    protected override ProgramProblem SetUp(SdpaProblem input, Session session)
    {
        var program = SemidefiniteProgram.FromEntries(
            input.Order, input.Matrices, input.Rows, input.Columns, input.Values, input.RightSides);
        double? bound = session.Request.GetValue(_traceBound);
        if (program.FixedTrace is null && bound is null)
        {
            throw new UsageException("The constraints do not fix the trace of X, so give --trace-bound TAU: a few "
                + "times the trace that you expect, or any guess. If it is too low, the status says so.");
        }

        if (program.FixedTrace is { } trace && bound is not null)
        {
            Output.PrintNotes($"the constraints fix the trace at {trace:g6}, so --trace-bound is not needed");
        }

        return new(program, bound)
        {
            Describe = solution => [Figure.Of("trace", solution.Trace)],
            SaveOwnArrays = (file, _) => file.WriteIndices("block_sizes", input.BlockSizes),
        };
    }
}

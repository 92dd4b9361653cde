using System.CommandLine;
using MegCore.Cli.Solving;
using MegCore.Formats;
using MegCore.Problems;

namespace MegCore.Cli.Commands;

internal sealed class RpcaCommand : ObjectiveCommand<RpcaCommand.Files, double>
{
    // With a side this short, even an exact matrix of rank 1 or 2 is often not the best split.
    private const int ShortSide = 10;

    private readonly Option<string> _lowRank = PartOption("--low-rank", "low-rank");
    private readonly Option<string> _sparse = PartOption("--sparse", "sparse");

    private readonly Option<double?> _delta = OptionTypes.Positive(
        "--delta", "D", "The error beyond which the sparse part takes over. Default: found from the noise.");

    private readonly Option<double?> _mu = OptionTypes.Positive(
        "--mu", "MU", "The weight of the nuclear norm. A larger one gives a lower rank. Default: follows --delta.");

    private readonly MatrixOptions _table = new();

    private readonly Option<Unlisted?> _unlisted = OptionTypes.Choice<Unlisted>(
        "--unlisted", "The cells that a Matrix Market file does not list. Default: missing, but zero in a pattern.");

    public RpcaCommand()
        : base(
            "rpca",
            "Split a matrix into a low-rank part and sparse outliers (robust PCA).",
            new("MATRIX") { Description = "A .npy, Matrix Market or delimited text file. Cells may be missing." }) =>
        AddOptions([_lowRank, _sparse, _delta, _mu, .. _table.All, _unlisted]);

    private enum Unlisted
    {
        Missing,
        Zero,
    }

    protected override Option<string>[] OwnFiles => [_lowRank, _sparse];

    protected override Files Read(string path, ParseResult request)
    {
        (string? lowRank, string? sparse) = (request.GetValue(_lowRank), request.GetValue(_sparse));
        (PartFile? lowRankFile, PartFile? sparseFile) = (PartFile.At(lowRank, path), PartFile.At(sparse, path));
        DenseMatrix matrix = MatrixReader.Read(
            path, _table.From(request) with { UnlistedAreZero = request.GetValue(_unlisted)?.Equals(Unlisted.Zero) });
        Output.PrintNotes(matrix.Notes);
        if (Math.Min(matrix.RowCount, matrix.ColumnCount) <= ShortSide)
        {
            Output.PrintNotes([$"a {matrix.RowCount} by {matrix.ColumnCount} matrix is so small that sound cells may "
                + "pass for outliers; check the split, and try a small --delta"]);
        }

        return new(matrix, lowRankFile, sparseFile);
    }

    protected override int? OrderOf(Files input) => input.Matrix.RowCount + input.Matrix.ColumnCount;

    protected override Problem<double> SetUp(Files input, Session session)
    {
        if (session.SolverOptions.Method.IsFromPaper())
        {
            throw new UsageException("rpca only bounds the trace, so it needs --method adaptive or mirror.");
        }

        (int height, int width, double[] cells) = input.Matrix;
        var problem = new RobustPcaProblem(height, width, cells)
        {
            Threshold = session.Request.GetValue(_delta),
            Penalty = session.Request.GetValue(_mu),
            Scaling = session.Request.GetValue(_table.Scale),
        };
        RobustPcaPlan plan = session.Run(problem.Plan);
        Output.PrintNotes(plan.Notes);
        Figure[] warning = plan.WasCutShort
            ? [new("cut_short", true, "", "(a limit or too hard a stage kept delta above the noise: see --delta)")]
            : [];
        RobustPcaFit? fit = null;
        RobustPcaFit Split(FactoredMatrix<double> solution) => fit ??= plan.Split(solution);
        return new(plan)
        {
            Describe = solution => [.. Describe(Split(solution), plan.ObservedCount), .. warning],
            SaveOwnArrays = (file, solution) =>
            {
                SolutionFile.WriteFactors(file, Split(solution).LowRank);
                file.Write("sparse", Split(solution).Sparse, height, width);
                file.Write("delta", plan.Threshold);
                file.Write("mu", plan.Penalty);
                SolutionFile.WriteScales(file, plan.Scales);
            },
            SaveOwnFiles = solution =>
            {
                input.LowRank?.Write(input.Matrix with { Cells = Split(solution).LowRank.ToArray() });
                input.Sparse?.Write(input.Matrix with { Cells = Split(solution).Sparse });
            },
        };
    }

    private static Figure[] Describe(RobustPcaFit fit, int observed) =>
    [
        Figure.Of("delta", fit.Threshold, "g4"),
        Figure.Of("mu", fit.Penalty, "g4"),
        new("outliers", fit.Outliers, "outliers", $"{fit.Outliers} of {observed} cells"),
    ];

    private static Option<string> PartOption(string name, string part) => new(name)
    {
        HelpName = "FILE",
        Description = $"Save the {part} part as .npy, .mtx, .tsv or CSV, by the name's ending.",
    };

    internal sealed record Files(DenseMatrix Matrix, PartFile? LowRank, PartFile? Sparse);

    internal sealed record PartFile(string Name, AtomicFile File)
    {
        public static PartFile? At(string? name, string input) =>
            name is null ? null : new(name, AtomicFile.Create(name, input));

        public void Write(DenseMatrix part) => File.Write(stream => MatrixWriter.Write(stream, Name, part));
    }
}

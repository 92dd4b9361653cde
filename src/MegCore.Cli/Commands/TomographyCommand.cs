using System.CommandLine;
using System.Numerics;
using MegCore.Cli.Plots;
using MegCore.Cli.Solving;
using MegCore.Formats;
using MegCore.Problems;

namespace MegCore.Cli.Commands;

internal sealed class TomographyCommand : ObjectiveCommand<TomographyCommand.Experiment, Complex>
{
    // Above 10 qubits the whole matrix would dwarf the factors that define it.
    private const int LargestSavedOrder = 1024;

    private readonly Option<TomographyLoss?> _loss =
        OptionTypes.Choice<TomographyLoss>("--loss", "Maximum likelihood, the default, or least squares.");

    private readonly Option<bool> _reverseSettings = new("--reverse-settings")
    {
        Description = "A setting's first letter is the lowest bit. Outcomes and the state keep Qiskit's order.",
    };

    private readonly Option<bool> _reverseOutcomes = new("--reverse-outcomes")
    {
        Description = "An outcome's first digit is the lowest bit. Settings and the state keep their order.",
    };

    private readonly Option<string> _target = new("--target")
    {
        HelpName = "STATE",
        Description = "Report the fidelity to this state, in JSON, Matrix Market, .npy or .mat. Default: the input's.",
    };

    public TomographyCommand()
        : base(
            "tomography",
            "Estimate a quantum state from the counts of measurements in Pauli bases.",
            new("COUNTS.json") { Description = """As in {"counts": {"XYZ": {"010": 17, ...}, ...}}.""" })
    {
        AddOptions(_loss, _reverseSettings, _reverseOutcomes, _target);
    }

    protected override Option<string>[] OwnFiles => [_target];

    protected override Experiment Read(string path, ParseResult request)
    {
        string? targetPath = request.GetValue(_target);
        PauliCounts data = CountsReader.ReadAs(path, new()
        {
            ReverseSettings = request.GetValue(_reverseSettings),
            ReverseOutcomes = request.GetValue(_reverseOutcomes),
            AllowsNegative = request.GetValue(_loss) == TomographyLoss.Squared,
            TargetPath = targetPath,
        });
        DensityMatrix? target = Blame.On(targetPath ?? path, () => data.Target switch
        {
            null => null,
            { Shape: [int n, _] } => DensityMatrix.FromEntries(new(data.Target.Values, n, n)),
            _ => DensityMatrix.FromAmplitudes(data.Target.Values),
        });
        return new(data, target);
    }

    protected override Problem<Complex> SetUp(Experiment input, Session session)
    {
        TomographyLoss loss = session.Request.GetValue(_loss) ?? TomographyLoss.Likelihood;
        var objective = new TomographyObjective(input.Data.Settings, input.Data.Counts, loss);
        (int settings, int qubits) = (input.Data.Settings.Length, input.Data.Settings[0].Length);
        Output.PrintNotes(input.Data.Notes);
        if (settings < Math.Pow(3, qubits))
        {
            Output.PrintNotes($"with {settings} of the {Math.Pow(3, qubits)} settings, other states may fit as well");
        }

        TomographyCheck.Switch SwitchOf(Option<bool> option) => new(option.Name, session.Request.GetValue(option));
        return new(new Plan<Complex>(objective, TomographyObjective.UnitTrace))
        {
            Check = (solution, result) =>
                new TomographyCheck(input.Data.Settings, input.Data.Counts, loss, result, new(solution), input.Target)
                    .Describe(SwitchOf(_reverseSettings), SwitchOf(_reverseOutcomes)),
            Describe = solution => Describe(new(solution), input.Target),
            Depict = solution => Depict(new(solution), qubits),
            SaveOwnArrays = (file, solution) =>
            {
                file.Write("loss", Spelling.Of(loss));
                file.Write("reverse_settings", session.Request.GetValue(_reverseSettings));
                file.Write("reverse_outcomes", session.Request.GetValue(_reverseOutcomes));
                if (solution.Order <= LargestSavedOrder)
                {
                    file.Write("density_matrix", new DensityMatrix(solution).ToArray(), solution.Order, solution.Order);
                }
            },
        };
    }

    private static Figure[] Describe(DensityMatrix state, DensityMatrix? target) => target is null
        ? [Figure.Of("purity", state.Purity)]
        : [Figure.Of("purity", state.Purity), Figure.Of("fidelity", state.FidelityTo(target))];

    private static MatrixPicture Depict(DensityMatrix state, int qubits) => new(
        "Density matrix",
        state.Order,
        (row, column) => state[row, column],
        index => index.ToString($"b{qubits}", provider: null));

    internal sealed record Experiment(PauliCounts Data, DensityMatrix? Target);
}

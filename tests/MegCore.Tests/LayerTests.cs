using System.Text.RegularExpressions;

namespace MegCore.Tests;

/// <summary>
/// The folders of src/MegCore depend one way. Public types share the root namespace, so the usings do not tell the
/// whole story, and a file is judged by the types that it names as well.
/// </summary>
public class LayerTests
{
    private static readonly string[] Layers =
    [
        "Memory", "Kernels", "Algebra", "Eigen", "Model", "Objectives", "State", "Certificates", "Methods", "Driver",
        "Programs", "Paper",
    ];

    private static readonly string Root = Path.Combine(Repository.Root, "src", "MegCore");

    [Test]
    public void EverySourceIsInAListedFolder() =>
        Assert.That(ReadSources().Select(source => source.Folder).Distinct(), Is.EquivalentTo(Layers));

    [Test]
    public void AFolderUsesOnlyEarlierOnes()
    {
        string[] violations = FindViolations(ReadSources());

        Assert.That(violations, Is.Empty, string.Join('\n', violations));
    }

    [TestCase("Solver<double>? _solver;", "Solver")]
    [TestCase("object Make() => new LinearObjective(null);", "LinearObjective")]
    [TestCase("MegCore.SdpSolver? _solver;", "SdpSolver")]
    [TestCase("object Kind => Method.Exact;", "Method")]
    [TestCase("string Text => $\"It is {typeof(SolveResult)}\";", "SolveResult")]
    [TestCase("State.Oracle<double>? _oracle;", "State")]
    [TestCase("int _count;", "Objectives", "using MegCore.Objectives.Maps;")]
    [TestCase("string Text => \"A Solver<T>\"; // A SolveResult.\n/* SdpSolver */", null)]
    [TestCase("Arena? _arena; int Method { get; } int Count => _other.Answer;", null)]
    public void APlantedViolationIsFound(string member, string? culprit, string usings = "")
    {
        string text = $"{usings}\nnamespace MegCore.Eigen;\nclass Planted {{ {member} }}";
        var planted = new Source("Eigen/Planted.cs", text);
        string[] found = [.. FindViolations([.. ReadSources(), planted]).Where(line => line.Contains(planted.Path))];

        Assert.That(found, culprit is null ? Is.Empty : Has.Some.Contains($"uses {culprit}"));
    }

    private static Source[] ReadSources() =>
    [
        .. Directory.GetFiles(Root, "*.cs", SearchOption.AllDirectories)
            .Select(file => new Source(Path.GetRelativePath(Root, file).Replace('\\', '/'), File.ReadAllText(file))),
    ];

    private static string[] FindViolations(Source[] sources) =>
    [
        .. sources.SelectMany(user =>
        {
            string[] later = [.. Layers.SkipWhile(layer => layer != user.Folder).Skip(1)];
            IEnumerable<string> types =
                from owner in sources
                where later.Contains(owner.Folder) && user.Sees(owner.Namespace)
                from type in owner.Types
                where user.Names.Contains(type)
                select $"{user.Path} uses {type} of {owner.Folder}";
            IEnumerable<string> namespaces =
                from layer in later
                let own = sources.Where(owner => owner.Folder == layer).SelectMany(owner => owner.Types).ToHashSet()
                where Regex.IsMatch(user.Code, $@"\bMegCore\.{layer}\b")
                    || Regex.Matches(user.Code, $@"(?<![\w.]){layer}\.(?:(\w+)\.?)+")
                        .Any(match => match.Groups[1].Captures.Any(part => own.Contains(part.Value)))
                select $"{user.Path} uses {layer}";
            return types.Concat(namespaces).Distinct();
        }),
    ];

    private sealed class Source
    {
        private const string CommentOrLiteral = @"//.*|/\*[\s\S]*?\*/|'(\\.|[^'\\])'|\$?""(\\.|[^""\\\n])*""";

        // A type's declaration starts its line unless it is nested, and then only its outer type gives it away.
        private const string Declaration =
            @"(?m)^(?:\w+ )*(?:class|struct|interface|enum|record|delegate \S+) (?!class|struct)(\w+)";

        // It leaves out a member of something else, and the name of a property or field where that is declared or set.
        private const string Name = @"(?:(?<![\w.])|(?<=MegCore\.))[A-Z]\w*\b(?!\s*(?:\{\s*get|=>|=[^=]))";

        public Source(string path, string text)
        {
            (Path, Folder) = (path, path.Split('/')[0]);

            // The holes of an interpolated string are code.
            Code = Regex.Replace(text, CommentOrLiteral, match =>
                match.Value[0] == '$' ? string.Concat(Regex.Matches(match.Value, "{.*?}").Select(m => m.Value)) : " ");
            Namespace = Regex.Match(Code, @"namespace ([\w.]+)").Groups[1].Value;
            Types = [.. Regex.Matches(Code, Declaration).Select(match => match.Groups[1].Value)];
            Names = [.. Regex.Matches(Code, Name).Select(match => match.Value)];
        }

        public string Path { get; }

        public string Folder { get; }

        public string Code { get; }

        public string Namespace { get; }

        public string[] Types { get; }

        public HashSet<string> Names { get; }

        public bool Sees(string other) =>
            $"{Namespace}.".StartsWith($"{other}.", StringComparison.Ordinal) || Code.Contains($"using {other};");
    }
}

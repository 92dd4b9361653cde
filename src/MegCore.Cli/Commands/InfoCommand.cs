using System.CommandLine;
using System.Reflection;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using MegCore.Blas;
using MegCore.Problems;

namespace MegCore.Cli.Commands;

internal sealed class InfoCommand : Command
{
    private readonly Option<bool> _json = new("--json") { Description = "Print one JSON object." };

    public InfoCommand()
        : base("info", "Show the version, the SIMD path and the native libraries in use.")
    {
        Add(_json);
        SetAction(request => Print(request.GetValue(_json)));
    }

    private static void Print(bool asJson)
    {
        OpenBlasInfo blas = OpenBlas.EnsureLoaded();
        string version = typeof(Simd).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!
            .InformationalVersion;
        (string Label, string Value)[] facts =
        [
            ("version", version),
            ("runtime", $"{RuntimeInformation.FrameworkDescription}, {RuntimeInformation.RuntimeIdentifier}"),
            ("SIMD path", Simd.Path.ToString()),
            ("OpenBLAS build", blas.Configuration),
            ("OpenBLAS kernel", blas.Kernel),
            .. blas.Libraries.Select(library =>
                ($"{library.Name} library", $"{library.Path} ({Spelling.Of(library.Origin)})")),
        ];

        if (asJson)
        {
            Output.PrintJson(new JsonObject(facts.Select(fact =>
                KeyValuePair.Create(fact.Label.ToLowerInvariant().Replace(' ', '_'), (JsonNode?)fact.Value))));
        }
        else
        {
            Output.PrintTable(facts);
        }
    }
}

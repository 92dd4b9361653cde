// The checked-in public API.
using System.Text.RegularExpressions;

Task("api")
    .Description("Brings the libraries' PublicAPI.Unshipped.txt up to date with their code.")
    .DoesForEach(
        // A library comes after those that it references, which must build.
        ["interop/MegCore.Blas", "src/MegCore", "interop/MegCore.Mpi", "src/MegCore.Problems", "src/MegCore.Formats"],
        (string library) => RefreshApi(library));

// With an empty list, the analyzer names every public symbol as missing from it.
void RefreshApi(string library)
{
    const string Header = "#nullable enable";
    string list = $"{library}/PublicAPI.Unshipped.txt", log = "artifacts/api.log";
    string[] lines = System.IO.File.ReadAllLines(list);
    try
    {
        System.IO.File.WriteAllLines(list, [Header]);
        Run(
            "env", "DOTNET_CLI_UI_LANGUAGE=en", "dotnet", "build", library, "-c", "Release",
            "-p:WarningsNotAsErrors=RS0016", "-clp:ErrorsOnly", $"-flp:WarningsOnly;LogFile={log}");
        IEnumerable<string> symbols = Regex.Matches(System.IO.File.ReadAllText(log), "RS0016: Symbol '(.*)' is not")
            .Select(match => match.Groups[1].Value);
        lines = [Header, .. symbols.Distinct().Order(StringComparer.Ordinal)];
    }
    finally
    {
        System.IO.File.WriteAllLines(list, lines);
    }
}

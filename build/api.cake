// The checked-in public API.
using System.Text.RegularExpressions;

Task("api")
    .Description("Lists what is new in each library's PublicAPI.Unshipped.txt. Fails if a shipped member is gone.")
    .DoesForEach(
        // A library comes after those that it references, which must build.
        ["interop/MegCore.Blas", "src/MegCore", "interop/MegCore.Mpi", "src/MegCore.Formats", "src/MegCore.Problems"],
        (string library) => RefreshApi(library));

// With an empty list, the analyzer names every public symbol that has not shipped (RS0016). A shipped one that was
// removed or changed stays an error (RS0017): PublicAPI.Shipped.txt is never written here, nor a *REMOVED* line kept.
void RefreshApi(string library)
{
    const string Header = "#nullable enable";
    string list = $"{library}/PublicAPI.Unshipped.txt", log = "artifacts/api.log";
    string[] lines = System.IO.File.ReadAllLines(list);
    try
    {
        System.IO.File.WriteAllLines(list, [Header]);
        int exitCode = Start("env",
        [
            "DOTNET_CLI_UI_LANGUAGE=en", "dotnet", "build", library, "-c", "Release",
            "-p:WarningsNotAsErrors=RS0016", "-clp:ErrorsOnly", $"-flp:WarningsOnly;LogFile={log}",
        ]);
        Require(exitCode == 0, $"{library} does not build. RS0017 names a shipped member, which must be put back.");
        IEnumerable<string> symbols = Regex.Matches(System.IO.File.ReadAllText(log), "RS0016: Symbol '(.*)' is not")
            .Select(match => match.Groups[1].Value);
        lines = [Header, .. symbols.Distinct().Order(StringComparer.Ordinal)];
    }
    finally
    {
        System.IO.File.WriteAllLines(list, lines);
    }
}

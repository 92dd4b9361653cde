#:property PublishAot=false
// Stages conda-forge's OpenBLAS for Windows or macOS in artifacts/native/RUNTIME, unless that is done.
// It needs micromamba, and is in C# because it must run on Windows too: dotnet run --file stage-conda.cs RUNTIME
using System.ComponentModel;
using System.Diagnostics;
using System.Security.Cryptography;
using System.Text.Json.Nodes;

string source = (string)AppContext.GetData("EntryPointFilePath")!;
string runtime = args is [string only] ? only : "";
string target = Path.GetFullPath(Path.Join(source, "../../artifacts/native", runtime));
string work = $"{target}.work", environment = Path.Join(work, "environment"), staged = Path.Join(work, "staged");
string recipe = Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(source)));
try
{
    string platform = runtime switch
    {
        "win-x64" => "win-64",
        "osx-x64" => "osx-64",
        "osx-arm64" => "osx-arm64",
        _ => throw new IOException("only win-x64, osx-x64 and osx-arm64 come from conda-forge."),
    };
    Directory.CreateDirectory(Path.GetDirectoryName(target)!);
    using FileStream turn = WaitForTurn();
    if (!Directory.Exists(target) || !File.Exists($"{target}.recipe") || File.ReadAllText($"{target}.recipe") != recipe)
    {
        Stage(platform);
    }

    return 0;
}
catch (Exception fault) when (fault is IOException or Win32Exception)
{
    string cause = fault is Win32Exception ? "micromamba is not on PATH." : fault.Message;
    Console.Error.WriteLine($"Cannot bundle OpenBLAS for {runtime}: {cause}");
    return 1;
}

// Two builds may ask at once.
FileStream WaitForTurn()
{
    while (true)
    {
        try
        {
            return File.Open($"{target}.lock", FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException) when (File.Exists($"{target}.lock"))
        {
            Thread.Sleep(200);
        }
    }
}

void Stage(string platform)
{
    Delete(work);
    Download(platform);
    Directory.CreateDirectory(Path.Join(staged, "licenses"));
    if (runtime == "win-x64")
    {
        byte[] library = File.ReadAllBytes(Path.Join(environment, "Library/bin/openblas.dll"));
        UseTheSystemsRuntime(library);
        File.WriteAllBytes(Path.Join(staged, "libmegcore_openblas.dll"), library);
        CopyLicences("libopenblas");
    }
    else
    {
        // Each finds the others in its own folder already. No byte is changed, for that would void its signature.
        Copy("lib/libopenblas.0.dylib", "libmegcore_openblas.dylib");
        foreach (string name in (string[])["libomp", "libgfortran.5", "libquadmath.0", "libgcc_s.1.1"])
        {
            Copy($"lib/{name}.dylib", $"{name}.dylib");
        }

        CopyLicences("libopenblas", "llvm-openmp", "libgfortran5", "libgcc");
        CopyLicencesOfGcc();
    }

    Delete(target);
    Directory.Move(staged, target);
    File.WriteAllText($"{target}.recipe", recipe);
    Delete(work);
}

void Download(string platform)
{
    var start = new ProcessStartInfo(
        "micromamba",
        [
            "create", "--yes", "--quiet", "--prefix", environment, "--platform", platform,
            "--override-channels", "--channel", "conda-forge",
            platform == "win-64" ? "libopenblas>=0.3.30=pthreads*" : "libopenblas>=0.3.30=openmp*",
        ])
    {
        RedirectStandardError = true,

        // The oldest systems that the packages must suit.
        Environment = { ["CONDA_OVERRIDE_OSX"] = "13.0", ["CONDA_OVERRIDE_WIN"] = "10" },
    };
    using Process process = Process.Start(start)!;
    string errors = process.StandardError.ReadToEnd();
    process.WaitForExit();
    if (process.ExitCode != 0)
    {
        throw new IOException($"micromamba failed: {errors.Trim().ReplaceLineEndings(" ")}");
    }
}

// Windows lacks VCRUNTIME140.dll, and its licence forbids passing it on. OpenBLAS takes only memcpy and the like from
// it, which the system's own C library exports too. So the name in the table of imports is replaced.
static void UseTheSystemsRuntime(Span<byte> library)
{
    ReadOnlySpan<byte> name = "VCRUNTIME140.dll"u8;
    if (library.Count(name) != 1)
    {
        throw new IOException("openblas.dll does not name VCRUNTIME140.dll exactly once.");
    }

    "ucrtbase.dll\0"u8.CopyTo(library[library.IndexOf(name)..]);
}

void CopyLicences(params string[] packages)
{
    JsonNode[] records = [.. Directory.GetFiles(Path.Join(environment, "conda-meta"), "*.json")
        .Select(file => JsonNode.Parse(File.ReadAllText(file))!)];
    foreach (string package in packages)
    {
        JsonNode record = records.Single(record => $"{record["name"]}" == package);
        File.AppendAllText(
            Path.Join(staged, "licenses/packages.txt"),
            $"{package} {record["version"]}, conda-forge's build {record["build"]}, under {record["license"]}\n");
        string folder = Path.Join($"{record["extracted_package_dir"]}", "info/licenses");
        if (Directory.Exists(folder))
        {
            IEnumerable<string> texts = Directory.GetFiles(folder, "*", SearchOption.AllDirectories)
                .Order(StringComparer.Ordinal).Select(File.ReadAllText);
            File.WriteAllLines(Path.Join(staged, "licenses", $"{package}.txt"), texts);
        }
    }
}

// GCC's packages hold only the exception. Debian, on which OpenBLAS.Native is packed, has the texts that it refers to.
void CopyLicencesOfGcc()
{
    Copy("share/licenses/libgfortran/RUNTIME.LIBRARY.EXCEPTION", "licenses/GCC-exception.txt");
    foreach (string name in (string[])["GPL-3", "LGPL-2.1"])
    {
        if (File.Exists($"/usr/share/common-licenses/{name}"))
        {
            File.Copy($"/usr/share/common-licenses/{name}", Path.Join(staged, "licenses", name));
        }
    }
}

void Copy(string from, string to) => File.Copy(Path.Join(environment, from), Path.Join(staged, to));

static void Delete(string folder)
{
    if (Directory.Exists(folder))
    {
        Directory.Delete(folder, recursive: true);
    }
}

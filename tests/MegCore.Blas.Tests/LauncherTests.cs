using System.Diagnostics;
using System.Runtime.Versioning;

namespace MegCore.Blas.Tests;

/// <summary>Runs ./megcore in a small checkout of its own, with a script standing in for dotnet.</summary>
[Platform(Exclude = "Win")]
[UnsupportedOSPlatform("windows")]
internal sealed class LauncherTests
{
    // A build fails if its arguments match the pattern in src/Source.cs. The application prints where and how it ran.
    private const string Dotnet = """
        #!/bin/sh
        if [ "$1" != publish ]; then
            shift
            printf '%s|' "${PWD##*/}" "$@"
            exit 2
        fi
        echo build | tee -a builds
        echo "$*" | grep -qE "$(cat src/Source.cs)" && echo "the reason" && exit 1
        [ ! -e offline ] || echo "x: warning OPENBLAS: No network; see native-libraries.md. [x]"
        sleep 0.2
        mkdir -p "$4"
        case "$*" in
            *PublishAot=true*) printf '#!/bin/sh\nexec dotnet "" native "$@"' >"$4/MegCore.Cli" && chmod +x "$4"/* ;;
            *) touch "$4/MegCore.Cli.dll" ;;
        esac
        """;

    private DirectoryInfo _root;

    private int Builds => File.ReadAllLines(InRoot("builds")).Length;

    [SetUp]
    public void CreateCheckout()
    {
        _root = Directory.CreateTempSubdirectory("megcore checkout ");
        foreach (string folder in (string[])["src", "interop", "native", "elsewhere"])
        {
            _root.CreateSubdirectory(folder);
        }

        foreach (string file in (string[])["global.json", "Directory.Build.props", "src/Source.cs", "src/Other.cs"])
        {
            File.WriteAllText(InRoot(file), "sound");
        }

        File.Copy(Path.Join(Repository.Root, "megcore"), InRoot("megcore"));
        File.CreateSymbolicLink(InRoot("elsewhere/link"), "../megcore");
        File.WriteAllText(InRoot("elsewhere/dotnet"), Dotnet);
        File.SetUnixFileMode(InRoot("elsewhere/dotnet"), UnixFileMode.UserRead | UnixFileMode.UserExecute);
    }

    [TearDown]
    public void DeleteCheckout() => _root.Delete(recursive: true);

    [Test]
    public async Task BuildsOnceAndPassesEverythingThrough()
    {
        (int exitCode, string output, string errors) = await Launch();

        Assert.That((exitCode, output), Is.EqualTo((2, "elsewhere|native|info|two words|")));
        Assert.That(errors, Does.Contain("building"));
        Assert.That(await Launch(), Is.EqualTo((exitCode, output, "")));
        Assert.That(Builds, Is.EqualTo(1));
    }

    [Test]
    public async Task ConcurrentLaunchesShareOneBuild()
    {
        var launches = await Task.WhenAll(Launch(), Launch(), Launch(), Launch());

        Assert.That(launches.Select(launch => launch.ExitCode), Has.All.EqualTo(2));
        Assert.That(Builds, Is.EqualTo(1));
    }

    [Test]
    public async Task RebuildsAfterAnEditOrADeletion()
    {
        await Launch();
        File.WriteAllText(InRoot("src/Source.cs"), "round");
        File.SetLastWriteTime(InRoot("src/Source.cs"), DateTime.UnixEpoch);
        await Launch();
        File.Delete(InRoot("src/Other.cs"));
        await Launch();

        Assert.That(Builds, Is.EqualTo(3));
    }

    [TestCase("Aot=true", 2)]
    [TestCase("Aot=true|ReadyToRun", 3)]
    public async Task DoesWithoutACompilerThatFails(string failing, int builds)
    {
        File.WriteAllText(InRoot("src/Source.cs"), failing);
        await Launch();

        Assert.That(((await Launch()).Output, Builds), Is.EqualTo(("elsewhere|info|two words|", builds)));
    }

    [TestCase("MEGCORE_JIT")]
    [TestCase("DOTNET_EnableAVX2")]
    [TestCase("DOTNET_EnableHWIntrinsic")]
    public async Task KeepsASecondBuildForWhatNeedsTheRuntime(string variable)
    {
        await Launch();

        Assert.That((await Launch($"{variable}=1")).Output, Is.EqualTo("elsewhere|info|two words|"));
        Assert.That(((await Launch()).Output, Builds), Is.EqualTo(("elsewhere|native|info|two words|", 2)));
    }

    [Test]
    public async Task TriesAgainWhileThereIsNoOpenBlas()
    {
        File.WriteAllText(InRoot("offline"), "");
        Assert.That((await Launch()).Errors, Does.Contain("megcore: No network; see native-libraries.md.\n"));
        File.Delete(InRoot("offline"));
        await Launch();
        await Launch();

        Assert.That(Builds, Is.EqualTo(2));
    }

    [Test]
    public async Task AFailedBuildNeverRunsTheOldOne()
    {
        await Launch();
        File.WriteAllText(InRoot("src/Source.cs"), "publish");
        (int exitCode, string output, string errors) = await Launch();

        Assert.That((exitCode, output), Is.EqualTo((3, "")));
        Assert.That(errors, Does.Contain("the reason").And.Contain("the build failed"));
    }

    private string InRoot(string path) => Path.Join(_root.FullName, path);

    private async Task<(int ExitCode, string Output, string Errors)> Launch(params string[] variables)
    {
        string path = $"PATH={InRoot("elsewhere")}:{Environment.GetEnvironmentVariable("PATH")}";
        string[] arguments = ["-i", path, .. variables, "bash", "./link", "info", "two words"];
        using Process process = Process.Start(new ProcessStartInfo("env", arguments)
        {
            WorkingDirectory = InRoot("elsewhere"),
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        string[] texts =
            await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        return (process.ExitCode, texts[0], texts[1]);
    }
}

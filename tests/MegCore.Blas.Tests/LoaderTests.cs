using System.Runtime.InteropServices;
using MegCore.Blas.Loading;

namespace MegCore.Blas.Tests;

internal sealed class LoaderTests
{
    private DirectoryInfo _folder;

    private static string WorkingLibrary => OpenBlas.EnsureLoaded().Libraries[0].Path;

    [SetUp]
    public void CreateFolder() => _folder = Directory.CreateTempSubdirectory("megcore-");

    [TearDown]
    public void DeleteFolder() => _folder.Delete(recursive: true);

    [Test]
    public void RunsOnOneThreadAndSaysWhereFrom()
    {
        OpenBlasInfo info = OpenBlas.EnsureLoaded();

        Assert.That(info.Threads, Is.EqualTo(1));
        Assert.That(info.Configuration, Does.StartWith("OpenBLAS").And.Contain(info.Kernel).IgnoreCase);
        Assert.That(info.Libraries.Select(library => library.Path), Has.All.Exist);
    }

    // One more entry would be a LAPACK from somewhere else. Only Linux has a separate LAPACKE.
    [Test]
    public void TheBundledCopyComesFirstAndStandsAlone()
    {
        RequireBundle();
        string[] names = OperatingSystem.IsLinux() ? ["OpenBLAS", "LAPACKE"] : ["OpenBLAS"];
        Assert.That(
            OpenBlas.EnsureLoaded().Libraries.Select(library => (library.Name, library.Origin)),
            Is.EqualTo(names.Select(name => (name, LibraryOrigin.Bundled))));
    }

    [Test]
    public void AnExplicitPathIsUsed()
    {
        var expected = new LoadedLibrary("OpenBLAS", WorkingLibrary, LibraryOrigin.Explicit);
        OpenBlasInfo info = Loader.Load(SearchPath.For(OSPlatform.Linux, WorkingLibrary, _folder.FullName)).Info;
        Assert.That(info.Libraries[0], Is.EqualTo(expected));
    }

    [Test]
    public void AWrongExplicitPathIsAnErrorThoughOtherCopiesExist() => Assert.That(
        () => Loader.Load(SearchPath.For(OSPlatform.Linux, InFolder("absent.so"), AppContext.BaseDirectory)),
        Throws.TypeOf<OpenBlasLoadException>()
            .With.Message.Contains("absent.so (explicit): there is no such file")
            .And.Message.Contains("MEGCORE_OPENBLAS"));

    [Test]
    public void GoesOnPastABrokenCopy()
    {
        Candidate[] candidates = [new(NotALibrary(), LibraryOrigin.Bundled), new(WorkingLibrary, LibraryOrigin.System)];
        Assert.That(Loader.Load(new(candidates, "")).Info.Libraries[0].Origin, Is.EqualTo(LibraryOrigin.System));
    }

    [Test]
    [Platform("Linux")]
    public void AFailureListsEachAttemptItsCauseAndTheMend()
    {
        string[] paths = [InFolder("absent.so"), _folder.FullName, NotALibrary(), "libabsent.so.0", "libgcc_s.so.1"];
        var searchPath = new SearchPath([.. paths.Select(path => new Candidate(path, LibraryOrigin.System))], "Mend.");

        Assert.That(() => Loader.Load(searchPath), Throws.TypeOf<OpenBlasLoadException>().With.Message.EqualTo($"""
            No usable OpenBLAS was found. Tried:
              {paths[0]} (system): there is no such file
              {paths[1]} (system): it is a folder
              {paths[2]} (system): invalid ELF header
              libabsent.so.0 (system): cannot open shared object file: No such file or directory
              libgcc_s.so.1 (system): it is not OpenBLAS, for it has no openblas_get_config
            Mend.
            """));
    }

    [Test]
    [Platform("Linux")]
    public void SaysWhenOnlyLapackeIsMissing()
    {
        RequireBundle();
        foreach (string file in Directory.GetFiles(Path.GetDirectoryName(WorkingLibrary)!, "*.so"))
        {
            File.Copy(file, InFolder(Path.GetFileName(file)));
        }

        File.Delete(InFolder("libmegcore_lapacke.so"));
        Assert.That(
            () => Loader.Load(SearchPath.For(OSPlatform.Linux, InFolder("libmegcore_openblas.so"), "")),
            Throws.TypeOf<OpenBlasLoadException>().With.Message.Match("needs a separate LAPACKE.*no such file"));
    }

    [Test]
    public void LeavesTheThreadCountOfALibraryThatTheHostLoaded()
    {
        var host = new Build(new SharedLibrary(WorkingLibrary).Find);
        Assume.That(host is { MaxCallers: > 1, OpenMp: null }, "Only a pthreads build has a count of its own.");
        host.Threads = 2;
        try
        {
            Assert.That(Loader.Load(SearchPath.For(OSPlatform.Linux, WorkingLibrary, "")).Info.Threads, Is.EqualTo(2));
        }
        finally
        {
            host.Threads = 1;
        }
    }

    [TestCase("LINUX", "libopenblas.so.0", "apt install", ".so")]
    [TestCase("OSX", "/opt/homebrew/opt/openblas/lib/libopenblas.dylib", "brew install", ".dylib")]
    [TestCase("WINDOWS", "libopenblas.dll", "PATH", ".dll")]
    public void KnowsEachSystemsNamesAndMend(string platform, string name, string mend, string extension)
    {
        var searchPath = SearchPath.For(OSPlatform.Create(platform), explicitPath: "", _folder.FullName);

        Assert.That(searchPath.Candidates.Skip(2), Does.Contain(new Candidate(name, LibraryOrigin.System)));
        Assert.That(
            searchPath.Candidates.Take(2),
            Has.All.Property("Origin").EqualTo(LibraryOrigin.Bundled).And.Property("Path").EndsWith(extension));
        Assert.That(searchPath.Mend, Does.Contain(mend).And.Contain("MEGCORE_OPENBLAS"));
    }

    [TestCase(null, true, true, "SkylakeX")]
    [TestCase(null, true, false, "Haswell")]
    [TestCase(null, false, false, null)]
    [TestCase("Zen", true, true, "Zen")]
    [TestCase("Nehalem", false, false, "Nehalem")]
    [TestCase("haswell", false, false, null)]
    [TestCase("SkylakeX", true, false, "Haswell")]
    [TestCase("Excavator", true, false, "Haswell")]
    [TestCase("Piledriver", false, false, null)]
    [TestCase("Opteron", true, true, "SkylakeX")]
    [TestCase("Sandybridge", false, false, null)]
    public void TheKernelFollowsTheUserThenTheCpu(string? chosen, bool hasAvx2, bool hasAvx512, string? expected) =>
        Assert.That(Loader.ChooseKernel(chosen, hasAvx2, hasAvx512), Is.EqualTo(expected));

    [Test]
    [Platform(Exclude = "Win")]
    public void ScopedVariablesReachNativeCodeAndAreRestored()
    {
        const string Name = "MEGCORE_TEST_VARIABLE";
        using (new ScopedVariable(Name, _ => "outer"))
        {
            using (new ScopedVariable(Name, previous => previous + " inner"))
            {
                Assert.That(Posix.GetVariable(Name), Is.EqualTo("outer inner"));
            }

            Assert.That(Posix.GetVariable(Name), Is.EqualTo("outer"));
        }

        Assert.That(Posix.GetVariable(Name), Is.Null);
    }

    private static void RequireBundle()
    {
        string system = OperatingSystem.IsWindows() ? "win" : OperatingSystem.IsMacOS() ? "osx" : "linux";
        string runtime = $"{system}-{RuntimeInformation.ProcessArchitecture}".ToLowerInvariant();
        if (!Directory.Exists(Path.Join(Repository.Root, "artifacts", "native", runtime))
            || !string.IsNullOrEmpty(Environment.GetEnvironmentVariable(SearchPath.Variable)))
        {
            Assert.Ignore($"OpenBLAS could not be bundled here, or {SearchPath.Variable} names another.");
        }
    }

    private string InFolder(string name) => Path.Join(_folder.FullName, name);

    private string NotALibrary()
    {
        File.WriteAllText(InFolder("text.so"), new string('x', 1000));
        return InFolder("text.so");
    }
}

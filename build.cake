// Run through ./build.sh. `./build.sh --description` lists the targets.
#load "build/programs.cake"
#load "build/test.cake"
#load "build/lint.cake"
#load "build/api.cake"
#load "build/perf.cake"
#load "build/pack.cake"

Task("build")
    .Description("Builds everything, with the analyzers on and warnings as errors.")
    .Does(() => Run("dotnet", "build", Solution, "-c", "Release"));

// A failure is reported here, not by Cake, so that the tally is the last line in any case.
int status = 0;
try
{
    RunTarget(Argument("target", "build"));
}
catch (Exception error)
{
    Error("{0}", error.Message);
    status = 1;
}

if (tally is not null)
{
    Console.WriteLine(tally);
}

// Cake ignores what a script returns.
System.Environment.Exit(status);

using System.Runtime.InteropServices;
using MegCore;
using NUnit;
using NUnit.Framework.Api;
using NUnit.Framework.Interfaces;
using NUnit.Framework.Internal;

// Runs tests where there is no SDK to host them, as under an emulator.
if (args is not [string expectedPath, _, ..])
{
    Console.Error.WriteLine("Give the expected SIMD path, then full names of namespaces, classes or tests.");
    return 2;
}

var runner = new NUnitTestAssemblyRunner(new DefaultTestAssemblyBuilder());
runner.Load(typeof(Program).Assembly, new Dictionary<string, object> { [FrameworkPackageSettings.LOAD] = args[1..] });

// A kernel's fixture is repeated for each path, and the others have runs of their own.
string otherPaths = string.Join('|', Enum.GetNames<SimdPath>().Except([expectedPath]));
var filter = TestFilter.FromXml($@"<filter><not><test re='1'>Tests\(({otherPaths})\)</test></not></filter>");
ITestResult result = runner.Run(TestListener.NULL, filter);
foreach (ITestResult failure in Leaves(result).Where(leaf => leaf.ResultState.Status == TestStatus.Failed))
{
    Console.WriteLine($"Failed {failure.FullName}\n{failure.Message}\n{failure.StackTrace}");
}

Console.WriteLine(
    $"{RuntimeInformation.ProcessArchitecture}, {Simd.Path} where {expectedPath} is expected: "
    + $"{result.PassCount} passed, {result.FailCount} failed, {result.SkipCount} skipped, in {result.Duration:F0} s");

// A name that matches nothing, or a switch that the runtime ignores, must not pass for a success.
bool ranEach = args[1..].All(name => Leaves(result).Any(leaf => Passed(leaf, name)));
return result.ResultState.Status != TestStatus.Failed && ranEach && $"{Simd.Path}" == expectedPath ? 0 : 1;

static IEnumerable<ITestResult> Leaves(ITestResult result) =>
    result.HasChildren ? result.Children.SelectMany(Leaves) : [result];

static bool Passed(ITestResult result, string name) =>
    result.ResultState.Status == TestStatus.Passed
    && $"{result.Test.ClassName}.{result.Test.MethodName}".StartsWith(name, StringComparison.Ordinal);

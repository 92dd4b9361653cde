using MegCore.Problems;

namespace MegCore.Tests.Problems;

public class PlanTests
{
    private const int PlansAxis = 0, WarmAxis = 1;

    [TestCase(true, null, ExpectedResult = PlansAxis)]
    [TestCase(true, false, ExpectedResult = WarmAxis)]
    [TestCase(true, true, ExpectedResult = PlansAxis)]
    [TestCase(false, true, ExpectedResult = WarmAxis)]
    public int AWarmStartComesFirstUnlessItIsProvisional(bool planHasStart, bool? isProvisional)
    {
        var plan = new Plan<double>(new CompletionObjective(1, 1, [0], [0], [1.0]), TraceConstraint.EqualTo(1))
        {
            Start = planHasStart ? new(2, [1, 0], [1]) : null,
        };
        StoredMatrix<double>? warmStart =
            isProvisional is { } flag ? new(2, [0, 1], [1]) { IsProvisional = flag } : null;

        using Solver<double> solver = plan.Open(options: null, warmStart);

        return solver.Solution.Entry(PlansAxis, PlansAxis) > 0.5 ? PlansAxis : WarmAxis;
    }
}

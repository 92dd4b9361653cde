using MegCore.Tests.References;
using MegCore.Tests.Solvers;

namespace MegCore.Tests.Service;

/// <summary>That they allocate nothing while nobody listens is shown by <see cref="AllocationTests"/>.</summary>
public class MetricsTests
{
    [Test]
    public void AListenerSeesWhatTheCallerSees()
    {
        using Solver<double> solver = Instances.Sensing(20, 2).CreateSolver();
        using var heard = new Recorder();
        List<StepReport> steps = [];

        SolveResult result = solver.Solve(progress: new Observer(steps.Add));

        Assert.That(heard["solve.duration"], Is.EqualTo(new[] { result.Elapsed.TotalSeconds }));
        Assert.That(heard["solve.steps"], Is.EqualTo(new[] { result.Iterations }));
        Assert.That(heard.Statuses, Is.EqualTo(new[] { "Optimal", "Optimal" }));
        Assert.That(heard["step.objective"], Is.EqualTo(steps.Select(step => step.Objective)));
        Assert.That(heard["step.gap_estimate"], Is.EqualTo(steps.Select(step => step.GapEstimate)));
        Assert.That(heard["step.duration"], Has.Length.EqualTo(result.Iterations).And.All.Positive);
        Assert.That(heard["certificate.duration"], Is.Not.Empty.And.All.Positive);
        Assert.That(
            heard["step.duration"].Sum() + heard["certificate.duration"].Sum(),
            Is.LessThan(result.Elapsed.TotalSeconds));
    }

    [Test]
    public void EveryKindOfSolverReportsSingleStepsAndOtherExits([Values] Kind kind)
    {
        using var subject = Subject.Create(kind);
        using var heard = new Recorder();

        subject.Step();
        double objective = subject.Solve(2)[0];

        Assert.That((heard["step.duration"].Length, heard["certificate.duration"].Length), Is.EqualTo((3, 1)));
        Assert.That(heard["step.objective"], Does.Contain(objective));
        Assert.That(heard.Statuses, Is.Not.Empty.And.All.EqualTo("IterationLimit"));
    }

    [Test]
    public void EachInstrumentWorksAloneAndChangesNoResult(
        [Values(
            "solve.duration", "solve.steps", "step.duration", "step.objective", "step.gap_estimate",
            "certificate.duration")]
        string name)
    {
        Instance<double> instance = Instances.Sensing(12, 2);
        using Solver<double> unheard = instance.CreateSolver(), solver = instance.CreateSolver();
        double gap = unheard.Solve().Gap;
        using var heard = new Recorder($"megcore.{name}");

        Assert.That(solver.Solve().Gap, Is.EqualTo(gap));
        Assert.That(heard[name], Is.Not.Empty);
    }
}

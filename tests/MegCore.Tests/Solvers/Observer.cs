namespace MegCore.Tests.Solvers;

/// <summary>Unlike <see cref="Progress{T}"/>, it runs on the solver's thread.</summary>
internal sealed class Observer(Action<StepReport> observe) : IProgress<StepReport>
{
    public void Report(StepReport value) => observe(value);
}

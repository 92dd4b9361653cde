using MegCore.Solvers;
using MegCore.Solvers.Methods;

namespace MegCore.Semidefinite;

/// <summary>
/// Where only the diagonal is fixed, sweeps over the rows of a factor keep X feasible at a small share of a mirror
/// step's cost. They are not convex and can get stuck, so once they stop paying, the mirror steps go on from there.
/// </summary>
internal sealed class SweepingMethod(
    Position<double> position, RankBudget<double> ranks, FixedDiagonal diagonal, LagrangianMethod next) : IMethod
{
    // A step is a batch of sweeps and a survey, which costs as much as many sweeps. So the batches grow.
    private const double BatchGrowth = 1.3, LargestBatch = 64;
    private const double PressureToWiden = 2;

    // ω nears 2 as the sweeps go on, since only slow modes are left by then.
    private const double EarlyRelaxation = 1.6, EarlySweeps = 10, MostRelaxation = 1.97;

    private static readonly Patience Patience = new(Steps: 16);

    private readonly UnitFactor _factor = new(position.Work, diagonal);
    private readonly double[] _multipliers = new double[position.Work.Order];
    private StallDetector _stall;
    private int _steps;
    private long _sweeps;

    public int StepsPerSurvey => 1;

    private bool IsSweeping => !_stall.IsStalled(_steps);

    public int RankOfWarmStart(int rank) => next.RankOfWarmStart(rank);

    public void Adopt()
    {
        Restart();
        next.Adopt();
    }

    public bool TryStartCold()
    {
        Restart();
        return next.TryStartCold();
    }

    public void ForgetValues(bool hasChanged) => next.ForgetValues(hasChanged);

    public bool IsHeldBackByRank(bool isStalled) => next.IsHeldBackByRank(isStalled);

    public bool TryStep()
    {
        if (!IsSweeping)
        {
            return next.TryStep();
        }

        bool mustGrow = RankPressure.Of(position) > PressureToWiden;
        if (mustGrow)
        {
            ranks.GrowUnderPressure(PressureToWiden);
        }

        _factor.Load(position.Current, mustGrow || _steps == 0 ? ranks.Allowed : position.Current.Rank);
        int batch = (int)Math.Min(LargestBatch, Math.Pow(BatchGrowth, _steps++));
        for (int done = 0; done < batch && (done == 0 || !position.Work.Deadline.HasPassed); done++)
        {
            _factor.Sweep(Math.Clamp(2 - (EarlySweeps / ++_sweeps), EarlyRelaxation, MostRelaxation));
        }

        _factor.FindMultipliers(_multipliers);
        _factor.Store(position.Trial, position.Current, position.Constraint.Trace);
        position.AcceptUnseen();
        next.SetMultipliers(_multipliers);
        position.Refresh();
        next.ForgetValues(hasChanged: true);
        _stall.ObserveStep(_steps, value: 0, position.GapEstimate, noise: 0);
        return true;
    }

    public void Conclude() => next.Conclude();

    private void Restart() => (_stall, _steps, _sweeps) = (new(value: 0, Patience), 0, 0);
}

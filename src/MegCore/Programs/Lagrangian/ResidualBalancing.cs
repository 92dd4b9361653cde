using MegCore.State;

namespace MegCore.Programs;

/// <summary>
/// The step size η and the penalty ρ. Steps are stable while η·ρ·K ≤ 1, where K is the curvature of ‖s‖²/2 in the
/// geometry of the mirror step. That leaves their ratio, which keeps the two residuals level, as ADMM does (He, Yang
/// and Wang, 2000).
/// </summary>
internal sealed class ResidualBalancing
{
    // K is only seen when steps near instability, so its estimate keeps sinking: fast, until it has been too low.
    private const double FirstDecay = 0.7, Decay = 0.98, MostGrowth = 4;

    // η·ρ·K.
    private const double Safety = 0.7;

    // The most by which log η changes in a step. It fades, because an η that followed a slow swing of the errors
    // would drive that swing.
    private const double Gain = 0.1, SettlingSteps = 40;

    // The range of η times the spread of the gradient.
    private const double LeastReach = 1e-3, MostReach = 100;

    // It keeps the multipliers finite on an infeasible program.
    private const double SmallestStepSize = 1e-12;

    private double _curvature;
    private long _steps;
    private bool _hasMetCurvature;

    /// <summary>η.</summary>
    public double StepSize { get; private set; }

    /// <summary>ρ.</summary>
    public double Penalty => Safety / StepSize / _curvature;

    /// <summary>Starts at an X of about this trace.</summary>
    public void Restart(RayleighRitz<double> at, double trace)
    {
        (StepSize, _curvature) = (1 / Math.Max(1, at.Spread), 10 * trace / at.Work.Order);
        (_steps, _hasMetCurvature) = (0, false);
    }

    /// <summary>Takes the curvature that a step met, and the error in optimality over that in feasibility.</summary>
    public void Adapt(RayleighRitz<double> at, double curvature, double ratio)
    {
        _hasMetCurvature |= ++_steps > 3 && curvature > _curvature;
        double sunk = _curvature * (_hasMetCurvature ? Decay : FirstDecay);

        // Below a billionth of an entry of X, the constraints are not what limits the step.
        double least = 1e-9 * at.X.Matrix.Trace / at.Work.Order;
        _curvature = Math.Max(Math.Max(sunk, least + 1e-200), Math.Min(curvature, MostGrowth * _curvature));

        double imbalance = double.IsNaN(ratio) ? 0 : Math.Clamp(Math.Log(ratio), -1, 1);
        double reach = StepSize * Math.Max(1, at.Spread);
        imbalance = reach > MostReach ? -1 : reach < LeastReach ? 1 : imbalance;
        StepSize = Math.Max(SmallestStepSize, StepSize * Math.Exp(Gain * imbalance / (1 + (_steps / SettlingSteps))));
    }
}

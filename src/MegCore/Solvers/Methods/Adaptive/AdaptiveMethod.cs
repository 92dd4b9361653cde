using System.Numerics;
using MegCore.Eigen;

namespace MegCore.Solvers.Methods;

/// <summary>
/// Mirror steps for the entropy of X + γI, restricted to the search space, with Barzilai–Borwein strides and a
/// non-monotone line search.
/// </summary>
internal sealed class AdaptiveMethod<T>(Position<T> position, Starter<T> starter, RankBudget<T> ranks) : IMethod
    where T : unmanaged, INumberBase<T>
{
    private const int MaxTrials = 60;

    // With η times the gradient's spread above this, a step is mostly an eigenproblem, which momentum speeds up.
    private const double SpreadForMomentum = 10;

    // A sketch halves the passes in a step and adds few steps. A solve that outlasts these goes on without guessing.
    private const int MostSketches = 64;

    // Dense measurements curve about equally in all directions, which suits the near Euclidean step of a high floor.
    private const double FloorWhileSketching = 10;

    private readonly Workspace<T> _work = position.Work;
    private readonly MirrorStep<T> _mirror = new(position);
    private readonly Curvature<T> _curvature = new(position);
    private readonly History<T> _history = new(position);
    private readonly Pruner<T> _pruner = new(position);
    private readonly Balancer<T>? _balancer =
        position.Oracle.Objective.Split is { } split ? new(position, split) : null;
    private readonly FloorShare _floorShare =
        new(position.Oracle.Objective.IsBarrier, position.Oracle.Objective.Density);

    // γ·η, the Euclidean length of a step, which carries over when γ changes. It is 0 until known.
    private double _stride;
    private int _sketchesLeft;

    public int StepsPerSurvey => 1;

    public int RankOfWarmStart(int rank) => Math.Min(rank, ranks.Max);

    public void Adopt()
    {
        _stride = 0;
        _mirror.Restart();
        ranks.Restart(position.Current.Rank);
        _floorShare.Restart();
        ForgetValues(hasChanged: true);
    }

    public bool TryStartCold()
    {
        // Some objectives, such as −log det X, are infinite at a low rank.
        for (int rank = position.Constraint.IsBound ? 0 : ranks.Start; ; rank = Math.Clamp(2 * rank, 1, ranks.Max))
        {
            starter.PlaceRandom(rank, Math.Max(rank, ranks.Start));
            Adopt();
            if (position.TryRefresh())
            {
                return true;
            }

            if (rank == ranks.Max || !_work.Arena.CanReserve(_work.WidthFor(Math.Min(2 * rank, ranks.Max))))
            {
                return false;
            }
        }
    }

    public void ForgetValues(bool hasChanged)
    {
        _history.Clear();
        if (hasChanged && position.Oracle.Objective.IsStreamed)
        {
            (_sketchesLeft, position.IsSketched) = (MostSketches, true);
        }

        _pruner.Restart();
        _balancer?.Restart();
    }

    public bool IsHeldBackByRank(bool isStalled) => !position.IsSketched && ranks.IsInTheWay(isStalled);

    public bool TryStep()
    {
        if (_pruner.TryPropose())
        {
            _history.KeepIfBest();
            position.Accept();
            position.Survey();
            ranks.HoldAtCurrent();
        }

        _balancer?.BalanceIfDue();
        Step();
        return true;
    }

    public void Conclude() => _history.ReturnToBest();

    private void Step()
    {
        _history.Record();
        _sketchesLeft = Math.Max(0, _sketchesLeft - 1);

        // Patience pays most at a low rank, where steps are cheap and the rank may well be enough.
        ranks.GrowUnderPressure(Math.Max(1, 8 / Math.Sqrt(ranks.Allowed)));
        if (!TryFindTrial())
        {
            _stride = 0;
            position.Refresh();
            return;
        }

        double curvature = _curvature.FromValues(_mirror);
        _history.KeepIfBest();
        position.Accept();

        // Values of a logarithm understate how much steeper it has become.
        if (position.Oracle.Objective.IsBarrier || !_curvature.IsClearOfNoise(curvature))
        {
            curvature = _curvature.FromGradients(_mirror);
        }

        _stride = _mirror.Distance > 0 && curvature > 0 ? _mirror.StrideFor(curvature) : 4 * _stride;
        double earlierNorm = position.Norm;
        position.Survey();

        // Here it is η that carries over.
        _stride *= _floorShare.Adapt(earlierNorm, position.Norm);
    }

    private bool TryFindTrial()
    {
        // The first step changes the weights by a factor of about e. No step need resolve more than rounding can.
        double reach = (position.Current.Rank == 0 ? position.Constraint.Trace : position.Current.Trace)
            / Math.Max(1, position.Current.Rank) / (position.Norm > 0 ? position.Norm : 1);
        _stride = _stride > 0 ? Math.Min(_stride, 1e14 * reach) : reach;
        for (int attempt = 0; attempt < MaxTrials; attempt++)
        {
            _mirror.Take(_stride, _floorShare.Value * (_sketchesLeft > 0 ? FloorWhileSketching : 1), ranks.Allowed);
            bool keepMove = _mirror.StepSize * (position.Highest - position.Lowest) > SpreadForMomentum;
            position.IsSketched = _sketchesLeft > 0 && !keepMove;
            double value = _mirror.EvaluateAsTrial(keepMove);
            if (value <= _history.Ceiling + position.Noise - (1e-4 * _mirror.Distance / _mirror.StepSize))
            {
                return true;
            }

            double fitted = _mirror.StrideFor(_curvature.FromValues(_mirror));
            _stride = fitted >= 0 ? Math.Clamp(fitted, 0.1 * _stride, 0.5 * _stride) : 0.5 * _stride;
        }

        _work.Space.ForgetMove();
        return false;
    }
}

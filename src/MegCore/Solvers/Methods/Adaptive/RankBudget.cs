using System.Numerics;
using MegCore.Eigen;

namespace MegCore.Solvers.Methods;

/// <summary>
/// The rank that a step may reach. Spare rank slows convergence, so it grows late; real data can need a high one, so
/// it then grows fast.
/// </summary>
internal sealed class RankBudget<T>(Position<T> position, int? given, int max)
    where T : unmanaged, INumberBase<T>
{
    private const int DefaultReservedRank = 32;
    private const double PressureWhileHeld = 32;

    // A hold lasts while f's distance to its lower bound halves in so many steps.
    private const int StepsToHalve = 32;

    private readonly Workspace<T> _work = position.Work;
    private int _reserved, _stepsToHold;
    private double _gapToHalve;
    private bool _isOutOfMemory;

    public int Start { get; private set; }

    public int Max => max;

    public int Allowed { get; private set; }

    private bool IsExhausted => position.Current.Rank == Allowed && (Allowed == max || _isOutOfMemory);

    /// <summary>Reserves memory for the rank that was asked for, or else for as much of the default as fits.</summary>
    public void Reserve(int? rank)
    {
        int least = Math.Min(_work.Order, given ?? 1);
        _reserved = Math.Clamp(rank ?? DefaultReservedRank, least, max);
        while (rank is null && _reserved > least && !_work.Arena.CanReserve(2 * _work.WidthFor(_reserved)))
        {
            _reserved--;
        }

        _work.Arena.Reserve(_work.WidthFor(_reserved));
        Start = given is null
            ? Math.Min(StartRank.For(position.Oracle.Objective), Math.Min(_reserved, DefaultReservedRank))
            : least;
    }

    public void Restart(int rank) => (Allowed, _isOutOfMemory, _stepsToHold) = (Math.Max(rank, Start), false, 0);

    /// <summary>Allows no more rank while f heads for its lower bound, unless X has all but settled.</summary>
    public void HoldAtCurrent()
    {
        (Allowed, _isOutOfMemory) = (position.Current.Rank, false);
        RenewHold();
    }

    // From a pressure of 1e5 on, nothing is left to gain at this rank.
    public bool IsInTheWay(bool isStalled) => IsExhausted && RankPressure.Of(position) > (isStalled ? 1 : 1e5);

    public void GrowUnderPressure(double pressureToGrow)
    {
        if (_stepsToHold > 0 && --_stepsToHold == 0 && position.TrivialGap < 0.5 * _gapToHalve)
        {
            RenewHold();
        }

        if (position.Current.Rank < Allowed || IsExhausted
            || RankPressure.Of(position) < (_stepsToHold > 0 ? PressureWhileHeld : pressureToGrow))
        {
            return;
        }

        // Stopping at the reserved rank means that only an X which needs more makes the solver allocate.
        int next = Math.Min(Allowed < _reserved ? _reserved : max, Allowed + Math.Max(1, Allowed / 2));
        while (next > Allowed && !_work.Arena.CanReserve(_work.WidthFor(next)))
        {
            next--;
        }

        (_isOutOfMemory, _stepsToHold) = (next == Allowed, 0);
        _work.Arena.Reserve(_work.WidthFor(next));
        Allowed = next;
    }

    private void RenewHold() => (_stepsToHold, _gapToHalve) = (StepsToHalve, position.TrivialGap);
}

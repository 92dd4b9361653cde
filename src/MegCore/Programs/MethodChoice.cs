using MegCore.Memory;

namespace MegCore.Programs;

/// <summary>
/// What each method is likely to cost, in flops at the rate of a dense product. A model, unlike a clock, makes the same
/// choice at every run.
/// </summary>
internal sealed class MethodChoice
{
    // What an interior-point solve may cost when it is not the user's choice: about a quarter of an hour.
    private const double Affordable = 3e13;

    // The adaptive method goes first only if it is likely to finish within this share of the other's cost.
    private const double TrialShare = 0.6;

    // Its passes for each digit: with sweeps, with a known trace, and without one.
    private const double SweepPasses = 8, Passes = 50, PassesWithNoTrace = 1000;

    // For each step: flops for each n³ of a block, for each n² of it, for each block, and for each entry.
    private const double PerCube = 10, PerSquare = 1500, PerBlock = 3e5, PerEntry = 300;

    private readonly Presolved _problem;
    private readonly double _stepCost, _bytes;
    private readonly bool _hasTrace, _fits;

    public MethodChoice(Presolved problem)
    {
        (_problem, _hasTrace) =
            (problem, !problem.Constraint.IsBound || DiagonalCover.FindUnits(problem.Program) is not null);
        (BlockStructure blocks, MatrixFamily family) = (problem.Blocks, problem.Program.Matrices);
        double entries = family.Entries.EntryCount + Enumerable.Range(0, family.Count).Sum(family.EntriesInTermsOf);
        (_stepCost, _bytes) = (PerEntry * entries, (100 * entries) + (8.0 * family.Order * blocks.LargestOrder));
        for (int block = 0; block < blocks.Count; block++)
        {
            double n = blocks.OrderOf(block);
            _stepCost += n > 1 ? (((PerCube * n) + PerSquare) * n * n) + PerBlock : PerSquare;
            _bytes += 8 * 20 * n * n;
        }

        // Beyond this the shape of the Schur complement is not worth finding.
        if (_stepCost < Affordable)
        {
            var schur = new Envelope(problem.Sizes.Select(Enumerable.Range(1, family.Count - 1)));
            _stepCost += (schur.Flops * 1.2) + (PerSquare / 10 * schur.Length) + CostOfAssembly();
            _bytes += schur.Length < int.MaxValue / 2 ? 8.0 * schur.Length : double.PositiveInfinity;
        }

        _fits = _stepCost < Affordable && MemoryBudget.HasRoomFor(_bytes);
    }

    /// <summary>At least the memory that the interior-point method takes.</summary>
    public double Bytes => _bytes;

    public double InteriorPointCost(double tolerance) => _stepCost * (6 + (1.5 * Digits(tolerance)));

    public bool CanAffordInteriorPoint(double tolerance) =>
        InteriorPointCost(tolerance) < Affordable && _fits;

    /// <summary>It is that of a well-conditioned program, so it errs on the low side.</summary>
    public double LowRankCost(double tolerance)
    {
        SemidefiniteProgram program = _problem.Program;
        double rank = Math.Min(program.Order, 8 + (Math.Sqrt(program.ConstraintCount) / 2));
        double passes = program.FixedDiagonal is not null ? SweepPasses : _hasTrace ? Passes : PassesWithNoTrace;
        return passes * Digits(tolerance) * rank * LowRankSolver.CostOfProduct(program.Matrices);
    }

    /// <summary>What the adaptive method may spend before the other takes over.</summary>
    public double BudgetOfLowRank(double tolerance) => TrialShare * InteriorPointCost(tolerance);

    public bool PrefersInteriorPoint(double tolerance) =>
        BudgetOfLowRank(tolerance) < LowRankCost(tolerance) && CanAffordInteriorPoint(tolerance);

    private static double Digits(double tolerance) => Math.Clamp(-Math.Log10(tolerance), 1, 10);

    /// <summary>As if each constraint's entries were spread evenly over its blocks.</summary>
    private double CostOfAssembly()
    {
        (MatrixFamily family, double cost) = (_problem.Program.Matrices, 0);
        for (int block = 0; block < _problem.Blocks.Count; block++)
        {
            double n = _problem.Blocks.OrderOf(block), met = 0;
            foreach (int k in _problem.Users.Columns(block))
            {
                double all = family.Entries.Columns(k).Length + family.EntriesInTermsOf(k);
                double entries = k == 0 ? 0 : Math.Min(n * n, all / _problem.Sizes.Columns(k).Length);
                met += entries;
                cost += BlockSchur.CostOf(n, Math.Min(n, 2 * entries), Math.Min(met, n * n / 2))
                    + (8 * (met + (n * entries)));
            }
        }

        return cost;
    }
}

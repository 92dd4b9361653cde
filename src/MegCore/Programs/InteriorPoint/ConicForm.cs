using System.Numerics.Tensors;
using MegCore.Algebra;

namespace MegCore.Programs;

/// <summary>
/// A program as: maximise cᵀ·x subject to A·x = b, with x in a product of cones. The vector x holds each block of order
/// 2 or more in full, then the nonnegative variables, then the slacks of inequalities, and then the free variables.
/// </summary>
internal sealed class ConicForm
{
    private readonly Presolved _problem;
    private readonly List<double> _sides = [], _slackUnits = [];
    private readonly int[] _offsets;
    private readonly int _firstSlack;

    public ConicForm(Presolved problem)
    {
        (_problem, _offsets, FreePairs) = (problem, new int[problem.Blocks.Count], FreeVariables.Find(problem));
        SemidefiniteProgram program = problem.Program;
        HashSet<int> free = [.. FreePairs.SelectMany(pair => (int[])[pair.Positive, pair.Negative])];
        IEnumerable<int> blocks = Enumerable.Range(0, Blocks.Count);
        FirstLinear = Lay(blocks.Where(block => Blocks.OrderOf(block) > 1), 0);
        _firstSlack = Lay(blocks.Where(block => Blocks.OrderOf(block) == 1 && !free.Contains(block)), FirstLinear);
        FirstFree = _firstSlack + CountSlacks(problem);
        Length = Lay(FreePairs.SelectMany(pair => (int[])[pair.Positive, pair.Negative]), FirstFree);

        var rows = new SparseRows.Builder();
        List<MatrixEntry> entries = [];
        AddEntries(rows, program.Matrices.Expand(0, entries));
        rows.EndRow();
        Cost = rows.Build(Length).ToDense(0);
        Constraints = CollectConstraints();
        Sides = [.. _sides];
        Units = FindUnits();
    }

    public BlockStructure Blocks => _problem.Blocks;

    public List<FreePair> FreePairs { get; }

    public int FirstLinear { get; }

    public int FirstFree { get; }

    public int Length { get; }

    /// <summary>c.</summary>
    public double[] Cost { get; }

    /// <summary>
    /// A. The program's constraints come first, then any bound on the trace, then the widths of ranges.
    /// </summary>
    public SparseRows Constraints { get; }

    /// <summary>b.</summary>
    public double[] Sides { get; }

    /// <summary>The unit of each element of x.</summary>
    public double[] Units { get; }

    /// <summary>The constraints that confine X to a face of its cone.</summary>
    public ReadOnlySpan<int> NullConstraints => _problem.Program.NullSpace is { } space ? space.Constraints : [];

    public bool HasTraceRow => _problem.Constraint is { IsBound: true, IsKnown: true };

    public int OffsetOf(int block) => _offsets[block];

    /// <summary>Where x holds an entry that lies within a block.</summary>
    public int IndexOf(int row, int column)
    {
        int block = Blocks.BlockOf(row);
        return _offsets[block] + (Blocks.PlaceOf(row) * Blocks.OrderOf(block)) + Blocks.PlaceOf(column);
    }

    public Block<double> PartOf(Span<double> x, int block) =>
        new(x[_offsets[block]..], Blocks.OrderOf(block), Blocks.OrderOf(block));

    /// <summary>result ← Aᵀ·y − weight·c, with 0 for the multipliers that y lacks.</summary>
    public void Combine(ReadOnlySpan<double> y, double costWeight, Span<double> result)
    {
        TensorPrimitives.Multiply(Cost, -costWeight, result);
        for (int k = 0; k < y.Length; k++)
        {
            Constraints.AddTo(k, y[k], result);
        }
    }

    /// <summary>Writes ⟨F₀, X⟩, each ⟨Fₖ, X⟩, and the diagonal of X.</summary>
    public void Measure(ReadOnlySpan<double> x, Span<double> measurements, Span<double> diagonal)
    {
        measurements[0] = Scalar.Dot(Cost, x);
        for (int k = 0; k < _problem.Program.ConstraintCount; k++)
        {
            // An inequality's slack is its last entry.
            ReadOnlySpan<int> columns = Constraints.Columns(k);
            ReadOnlySpan<double> values = Constraints.Values(k);
            double sum = 0;
            for (int e = values.Length - (SlacksOf(_problem, k) > 0 ? 2 : 1); e >= 0; e--)
            {
                sum += values[e] * x[columns[e]];
            }

            measurements[k + 1] = sum;
        }

        for (int row = 0; row < diagonal.Length; row++)
        {
            diagonal[row] = x[IndexOf(row, row)];
        }
    }

    private static int SlacksOf(Presolved problem, int k) =>
        problem.Program.IsEquation(k) || problem.Sizes.Columns(k + 1).IsEmpty
            ? 0
            : (double.IsFinite(problem.Program.LowerSides[k]) ? 1 : 0)
            + (double.IsFinite(problem.Program.UpperSides[k]) ? 1 : 0);

    private int CountSlacks(Presolved problem) =>
        Enumerable.Range(0, problem.Program.ConstraintCount).Sum(k => SlacksOf(problem, k)) + (HasTraceRow ? 1 : 0);

    private int Lay(IEnumerable<int> blocks, int offset)
    {
        foreach (int block in blocks)
        {
            _offsets[block] = offset;
            offset = checked(offset + (Blocks.OrderOf(block) * Blocks.OrderOf(block)));
        }

        return offset;
    }

    private void AddEntries(SparseRows.Builder rows, ReadOnlySpan<MatrixEntry> entries)
    {
        foreach ((int row, int column, double value) in entries)
        {
            rows.Add(IndexOf(row, column), value);
            if (row != column)
            {
                rows.Add(IndexOf(column, row), value);
            }
        }
    }

    private SparseRows CollectConstraints()
    {
        (SemidefiniteProgram program, var rows) = (_problem.Program, new SparseRows.Builder());
        (List<MatrixEntry> entries, List<(int Slack, double Width)> ranges) = ([], []);
        int AddSlack(double sign, double unit)
        {
            rows.Add(_firstSlack + _slackUnits.Count, sign);
            _slackUnits.Add(unit);
            return _firstSlack + _slackUnits.Count - 1;
        }

        void EndRow(double side)
        {
            rows.EndRow();
            _sides.Add(side);
        }

        for (int k = 0; k < program.ConstraintCount; k++)
        {
            // A slack is the distance from the side that is nearer to 0, which loses fewer digits.
            (double lower, double upper, int slacks) =
                (program.LowerSides[k], program.UpperSides[k], SlacksOf(_problem, k));
            bool isFromLower = Math.Abs(lower) <= Math.Abs(upper);
            bool binds = (slacks > 0 || program.IsEquation(k)) && !_problem.Sizes.Columns(k + 1).IsEmpty;
            double side = !binds ? 0 : isFromLower ? lower : upper;
            AddEntries(rows, binds ? program.Matrices.Expand(k + 1, entries) : []);
            if (slacks > 0)
            {
                int slack = AddSlack(isFromLower ? -1 : 1, Math.Abs(side) + _problem.Sizes.Dot(k + 1, _problem.Units));
                ranges.AddRange(slacks > 1 ? [(slack, upper - lower)] : []);
            }

            EndRow(side);
        }

        if (HasTraceRow)
        {
            AddEntries(rows, [.. Enumerable.Range(0, program.Order).Select(row => new MatrixEntry(row, row, 1))]);
            AddSlack(1, _problem.Constraint.Trace);
            EndRow(_problem.Constraint.Trace);
        }

        foreach ((int slack, double width) in ranges)
        {
            rows.Add(slack, 1);
            AddSlack(1, width);
            EndRow(width);
        }

        return rows.Build(Length);
    }

    private double[] FindUnits()
    {
        double[] units = new double[Length];
        _slackUnits.CopyTo(units, _firstSlack);
        for (int block = 0; block < Blocks.Count; block++)
        {
            PartOf(units, block).Elements.Fill(_problem.Units[block]);
        }

        return units;
    }
}

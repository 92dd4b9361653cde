using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Memory;

namespace MegCore.Programs;

/// <summary>
/// The factored Gram matrix of those equations that could depend on each other, each of norm 1 in the units of the
/// blocks. An equation with a good share of its norm in entries that no other has is independent, and is left out.
/// </summary>
internal sealed class ConstraintGram
{
    // That share, of the squared norm.
    private const double Exclusive = 0.01;

    // An equation that lies within this angle of the span of the earlier ones is skipped by the factorisation.
    private const double SmallestAngle = 1e-3;

    // About a second. Beyond it, dependence is not looked for.
    private const double MostFlops = 3e10, FlopsPerProduct = 30;

    // Terms of rank one are written out if that adds few entries. Otherwise their constraints count as independent.
    private const double FewEntries = 1e5, EntriesPerEntry = 4;

    private readonly SparseRows _rows;
    private readonly EnvelopeCholesky _factor;
    private readonly double[] _norms;

    private ConstraintGram(SparseRows rows, Envelope shape, int[] constraints, double[] norms)
    {
        (_rows, _factor, Constraints, _norms) = (rows, new(shape), constraints, norms);
        SparseRows users = rows.Transpose();
        _factor.Clear();
        for (int position = 0; position < users.RowCount; position++)
        {
            _factor.AddOuterProduct(users.Columns(position), users.Values(position), 1);
        }

        _factor.TryFactor(SmallestAngle * SmallestAngle);
    }

    /// <summary>The constraints in it, counted from 0.</summary>
    public int[] Constraints { get; }

    /// <summary>Null if there is nothing to examine, or too much.</summary>
    public static ConstraintGram? Find(SemidefiniteProgram program, BlockStructure blocks, double[] units)
    {
        SparseRows rows = Vectorize(program, blocks, units).NormalizeRows(out double[] norms);
        int[] core = Peel(rows);
        if (core.Length < 2)
        {
            return null;
        }

        rows = rows.Select(core);
        var shape = new Envelope(rows);
        SparseRows users = rows.Transpose();
        double products = Enumerable.Range(0, users.RowCount).Sum(p => Math.Pow(users.Columns(p).Length, 2) / 2);
        return shape.Flops + (FlopsPerProduct * products) <= MostFlops
            ? new(rows, shape, core, Array.ConvertAll(core, k => norms[k]))
            : null;
    }

    /// <summary>The members that are nearly combinations of the others.</summary>
    public IEnumerable<int> FindDependent() => Enumerable.Range(0, Constraints.Length).Where(_factor.IsSkipped);

    /// <summary>The combination of independent constraints that is nearest to a dependent member.</summary>
    /// <param name="member">Its place in <see cref="Constraints"/>.</param>
    /// <param name="distance">What is left, relative to the terms of the combination.</param>
    public List<(int Constraint, double Coefficient)> Fit(int member, out double distance)
    {
        int count = Constraints.Length;
        (double[] weights, double[] step, double[] scratch) = (new double[count], new double[count], new double[count]);
        double[] rest = _rows.ToDense(member);

        // The normal equations lose digits, which iterative refinement brings back.
        for (int round = 0; round < 3 && Scalar.Norm<double>(rest) > 4 * Scalar.Epsilon; round++)
        {
            _rows.Multiply(rest, step, Workers.CallingThread);
            _factor.Solve(step, scratch);
            for (int j = 0; j < count; j++)
            {
                weights[j] += step[j];
                _rows.AddTo(j, -step[j], rest);
            }
        }

        double terms = 1 + TensorPrimitives.SumOfMagnitudes<double>(weights);
        distance = Scalar.Norm<double>(rest) / terms;
        return
        [
            .. Enumerable.Range(0, count).Where(j => Math.Abs(weights[j]) > 16 * Scalar.Epsilon * terms)
                .Select(j => (Constraints[j], weights[j] * _norms[member] / _norms[j])),
        ];
    }

    /// <summary>The distance from X to the matrices that meet these equations, in the units of the blocks.</summary>
    public double DistanceAt(ReadOnlySpan<double> residuals, Span<double> scratch)
    {
        Span<double> scaled = scratch[..Constraints.Length], whitened = scratch.Slice(scaled.Length, scaled.Length);
        for (int j = 0; j < scaled.Length; j++)
        {
            scaled[j] = residuals[Constraints[j]] / _norms[j];
        }

        _factor.SolveLower(scaled, whitened);
        return Scalar.Norm<double>(whitened);
    }

    /// <summary>
    /// Each equation as a vector whose inner products are those of the matrices. Other rows are empty.
    /// </summary>
    private static SparseRows Vectorize(SemidefiniteProgram program, BlockStructure blocks, double[] units)
    {
        MatrixFamily family = program.Matrices;
        double inTerms = Enumerable.Range(1, program.ConstraintCount).Sum(family.EntriesInTermsOf);
        bool expands = inTerms <= FewEntries + (EntriesPerEntry * family.Entries.EntryCount);
        var rows = new SparseRows.Builder();
        Dictionary<long, int> positions = [];
        List<MatrixEntry> entries = [];
        for (int k = 0; k < program.ConstraintCount; k++)
        {
            bool counts = program.IsEquation(k) && (expands || !family.HasTerms(k + 1));
            foreach ((int row, int column, double value) in counts ? family.Expand(k + 1, entries) : [])
            {
                long key = ((long)row * family.Order) + column;
                positions.TryAdd(key, positions.Count);
                rows.Add(positions[key], (row == column ? 1 : Math.Sqrt(2)) * value * units[blocks.BlockOf(row)]);
            }

            rows.EndRow();
        }

        return rows.Build(positions.Count);
    }

    /// <summary>
    /// Takes independent rows away, which may leave others alone at their entries, and returns the rest.
    /// </summary>
    private static int[] Peel(SparseRows rows)
    {
        SparseRows users = rows.Transpose();
        int[] counts = [.. Enumerable.Range(0, users.RowCount).Select(position => users.Columns(position).Length)];
        Stack<int> lonely = new(Enumerable.Range(0, counts.Length).Where(position => counts[position] == 1));
        double[] shares = new double[rows.RowCount];
        while (lonely.TryPop(out int position))
        {
            for (int e = 0; e < users.Columns(position).Length; e++)
            {
                (int row, double value) = (users.Columns(position)[e], users.Values(position)[e]);
                bool leaves = shares[row] < Exclusive && (shares[row] += value * value) >= Exclusive;
                foreach (int other in leaves ? rows.Columns(row) : [])
                {
                    if (--counts[other] == 1)
                    {
                        lonely.Push(other);
                    }
                }
            }
        }

        return [.. Enumerable.Range(0, rows.RowCount)
            .Where(row => shares[row] < Exclusive && rows.Values(row).Length > 0)];
    }
}

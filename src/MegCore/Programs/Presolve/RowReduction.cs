using System.Runtime.InteropServices;

namespace MegCore.Programs;

/// <summary>
/// Subtracts from each nearly dependent equation the combination of the others that is nearest to it. What is left is
/// what they imply together, and is then an equation on its own scale. If nothing is left, the equation is dropped.
/// Constraints keep their numbers throughout.
/// </summary>
internal sealed class RowReduction
{
    // A difference of this share is taken for rounding in the data.
    private const double Rounding = 1e-12;

    // What is left of several equations may be dependent in its turn.
    private const int MostRounds = 4;

    private readonly List<Subtraction> _subtractions = [];

    // The share of each equation that is left, in the units of the blocks.
    private readonly double[] _distances;

    public RowReduction(SemidefiniteProgram program, BlockStructure blocks, double[] units)
    {
        Program = program;
        Cancellation = [.. Enumerable.Repeat(1.0, program.ConstraintCount)];
        SideTerms = [.. Enumerable.Range(0, program.ConstraintCount).Select(program.SizeOfSide)];
        _distances = [.. Cancellation];
        Gram = ConstraintGram.Find(program, blocks, units);
        for (int round = 0; round < MostRounds && Gram is not null && Gram.FindDependent().Any(); round++)
        {
            Reduce(Gram);
            Gram = ConstraintGram.Find(Program, blocks, units);
        }

        Changed = [.. _subtractions.Select(subtraction => subtraction.Constraint).Distinct()];
    }

    /// <summary>The program with the new equations. A dropped one reads 0 = 0.</summary>
    public SemidefiniteProgram Program { get; private set; }

    public ConstraintGram? Gram { get; private set; }

    /// <summary>For each constraint, the norms of the matrices that were added up over that of the result.</summary>
    public double[] Cancellation { get; }

    /// <summary>For each constraint, the size of the right sides that were added up.</summary>
    public double[] SideTerms { get; }

    /// <summary>The equations that were replaced or dropped.</summary>
    public int[] Changed { get; }

    /// <summary>The dropped equations, each with the right side that was left.</summary>
    public List<(int Constraint, double Side)> Dropped { get; } = [];

    /// <summary>Turns multipliers of the new constraints into those of the original ones.</summary>
    public void RestoreMultipliers(Span<double> multipliers)
    {
        for (int i = _subtractions.Count - 1; i >= 0; i--)
        {
            _subtractions[i].Share(multipliers, -1);
        }
    }

    /// <summary>The reverse.</summary>
    public void ReduceMultipliers(Span<double> multipliers)
    {
        foreach (Subtraction subtraction in _subtractions)
        {
            subtraction.Share(multipliers, 1);
        }

        foreach ((int constraint, _) in Dropped)
        {
            multipliers[constraint] = 0;
        }
    }

    /// <summary>Turns residuals of the new constraints into those of the original ones.</summary>
    public void RestoreResiduals(Span<double> residuals)
    {
        foreach ((int constraint, double side) in Dropped)
        {
            residuals[constraint] = -side;
        }

        for (int i = _subtractions.Count - 1; i >= 0; i--)
        {
            foreach ((int other, double coefficient) in _subtractions[i].Terms)
            {
                residuals[_subtractions[i].Constraint] += coefficient * residuals[other];
            }
        }
    }

    private void Reduce(ConstraintGram gram)
    {
        Dictionary<int, MatrixEntry[]> replacements = [];
        Dictionary<int, double> norms = [];
        (double[] lower, double[] upper) = ([.. Program.LowerSides], [.. Program.UpperSides]);
        foreach (int member in gram.FindDependent())
        {
            var subtraction = new Subtraction(gram.Constraints[member], gram.Fit(member, out double distance));
            int k = subtraction.Constraint;
            DoubleDouble side = lower[k];
            norms[k] = Cancellation[k] * Program.Norms[k + 1];
            foreach ((int other, double coefficient) in subtraction.Terms)
            {
                side += (DoubleDouble)(-coefficient) * lower[other];
                SideTerms[k] += Math.Abs(coefficient) * SideTerms[other];
                norms[k] += Math.Abs(coefficient) * Cancellation[other] * Program.Norms[other + 1];
            }

            _subtractions.Add(subtraction);
            if ((_distances[k] *= distance) > Rounding)
            {
                (replacements[k + 1], lower[k], upper[k]) = (Subtract(subtraction), side.Value, side.Value);
            }
            else
            {
                (replacements[k + 1], lower[k], upper[k]) = ([], 0, 0);
                Dropped.Add((k, side.Value));
            }
        }

        Program = new(Program.Matrices.With(replacements), lower, upper);
        foreach ((int k, double terms) in norms)
        {
            Cancellation[k] = Program.Norms[k + 1] > 0 ? terms / Program.Norms[k + 1] : 1;
        }
    }

    /// <summary>The difference, to 32 digits, so that its only error is its own rounding.</summary>
    private MatrixEntry[] Subtract(Subtraction subtraction)
    {
        Dictionary<(int Row, int Column), DoubleDouble> sums = [];
        List<MatrixEntry> entries = [];
        foreach ((int k, double coefficient) in subtraction.Terms.Append((subtraction.Constraint, -1)))
        {
            foreach ((int row, int column, double value) in Program.Matrices.Expand(k + 1, entries))
            {
                CollectionsMarshal.GetValueRefOrAddDefault(sums, (row, column), out _) +=
                    (DoubleDouble)(-coefficient) * value;
            }
        }

        return [.. sums.Select(sum => new MatrixEntry(sum.Key.Row, sum.Key.Column, sum.Value.Value))];
    }

    /// <summary>Fₖ ← Fₖ − Σ αⱼ·Fⱼ.</summary>
    private sealed record Subtraction(int Constraint, List<(int Other, double Coefficient)> Terms)
    {
        public void Share(Span<double> multipliers, int sign)
        {
            foreach ((int other, double coefficient) in Terms)
            {
                multipliers[other] += sign * coefficient * multipliers[Constraint];
            }
        }
    }
}

using MegCore.Algebra;

namespace MegCore.Programs;

/// <summary>A program as both methods see it: in blocks, with units for them, and with independent equations.</summary>
internal sealed class Presolved
{
    /// <param name="original">The user's program.</param>
    /// <param name="traceBound">The user's bound on the trace.</param>
    /// <param name="isWhole">Whether an objective sees all of X, so that it has no blocks.</param>
    public Presolved(SemidefiniteProgram original, double? traceBound, bool isWhole)
    {
        Original = original;
        Blocks = isWhole ? BlockStructure.Whole(original.Order) : BlockStructure.Of(original.Matrices);
        Sizes = Blocks.SizesOf(original.Matrices);
        Users = Sizes.Transpose();
        double[] sides = [.. Enumerable.Range(0, original.ConstraintCount).Select(original.SizeOfSide)];
        Units = Equilibration.FindUnits(Sizes, Users, sides, quantile: 0.5);
        Equilibration.Balance(Sizes, Users, sides, Units);
        LeastUnits = Equilibration.FindUnits(Sizes, Users, sides, quantile: 0);
        SizeOfSides = Scalar.Norm<double>(sides);

        Reduction = new(original, Blocks, Units);
        Contradiction = Contradiction.Find(this);
        if (Program != original)
        {
            Sizes = Blocks.SizesOf(Program.Matrices);
            Users = Sizes.Transpose();
        }

        Constraint = Program.TraceWithin(traceBound);
    }

    public SemidefiniteProgram Original { get; }

    public RowReduction Reduction { get; }

    public SemidefiniteProgram Program => Reduction.Program;

    public TraceConstraint Constraint { get; }

    public BlockStructure Blocks { get; }

    /// <summary>Row k holds Σ |Fᵢⱼ| over each block that Fₖ reaches. Row 0 is the cost.</summary>
    public SparseRows Sizes { get; }

    /// <summary>Their transpose.</summary>
    public SparseRows Users { get; }

    /// <summary>A likely size of the diagonal entries of each block, to scale by.</summary>
    public double[] Units { get; }

    /// <summary>A low estimate of the same, for a verdict to rest on.</summary>
    public double[] LeastUnits { get; }

    /// <summary>‖c‖ of the user's program.</summary>
    public double SizeOfSides { get; }

    /// <summary>Null unless the constraints contradict each other plainly.</summary>
    public Contradiction? Contradiction { get; }
}

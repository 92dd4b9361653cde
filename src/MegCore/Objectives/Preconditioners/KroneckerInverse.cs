using System.Numerics;
using System.Numerics.Tensors;
using MegCore.Algebra;
using MegCore.Eigen;
using MegCore.Memory;

namespace MegCore.Objectives;

/// <summary>
/// The inverse of D → R·D·(c·U*·R·U + damping) + shift·D for a diagonal R. That is the curvature in U of ½‖R^½·X·R^½‖²,
/// and with R = I it is the preconditioner of ScaledGD (Tong, Ma and Chi, 2021), damped as in Zhang, Fattahi and Zhang
/// (2021).
/// </summary>
internal sealed class KroneckerInverse<T>(Workspace<T> work)
    where T : unmanaged, INumberBase<T>
{
    private readonly Buffer<double> _rows = work.Arena.Declare<double>(_ => work.Order);
    private readonly Buffer<double> _columns = work.DeclareSpectrum();
    private readonly Buffer<T> _turn = work.DeclareSmallMatrix(), _turnBack = work.DeclareSmallMatrix();
    private readonly Buffer<T> _turned = work.DeclareBlock();
    private int _rank;
    private double _shift, _damping;

    /// <summary>The diagonal of R.</summary>
    public Span<double> Rows => _rows.First(work.Order);

    /// <summary>The eigenvalues of U*·R·U.</summary>
    public ReadOnlySpan<double> Columns => _columns.First(_rank);

    /// <summary>c.</summary>
    public double Scale { get; set; }

    /// <summary>Brings the largest of the rows to 1, and none to 0. Returns what the largest was.</summary>
    public double NormalizeRows()
    {
        double largest = TensorPrimitives.Max<double>(Rows);
        TensorPrimitives.Divide(Rows, largest > 0 ? largest : 1, Rows);
        TensorPrimitives.Max(Rows, Scalar.Epsilon, Rows);
        return largest;
    }

    /// <summary>Diagonalises U*·R·U.</summary>
    public void Update(ReadOnlyBlock<T> factor, double shift, double damping)
    {
        (_shift, _damping) = (shift, shift + (2 * damping));
        int r = _rank = factor.Columns;
        Block<T> weighted = _turned.AsBlock(work.Order, r), turn = _turn.AsBlock(r, r);
        Dense.ScaleRows(factor, Rows, weighted);
        work.Tall.HermitianInner(factor, weighted, turn);
        work.DenseEigensolver.FindPairs(turn, _columns.First(r), turn);
        TensorPrimitives.Max(Columns, Scalar.Epsilon * Columns[^1], _columns.First(r));
        Dense.CopyAdjoint(turn, _turnBack.AsBlock(r, r));
    }

    /// <summary>result ← the inverse, or with <paramref name="isRoot"/> its square root, times a block.</summary>
    public void Apply(ReadOnlyBlock<T> block, Block<T> result, bool isRoot = false)
    {
        Block<T> turned = _turned.AsBlock(work.Order, _rank);
        work.Tall.Combine(block, _turn.AsBlock(_rank, _rank), turned);
        ReadOnlySpan<double> rows = Rows, columns = Columns;
        Span<T> elements = turned.Elements;
        for (int i = 0, place = 0; i < rows.Length; i++)
        {
            (double row, double shift) = (Scale * rows[i], _shift + (_damping * rows[i]));
            foreach (double column in columns)
            {
                double eigenvalue = (row * column) + shift;
                elements[place] = Scalar.Scaled(elements[place++], 1 / (isRoot ? Math.Sqrt(eigenvalue) : eigenvalue));
            }
        }

        work.Tall.Combine(turned, _turnBack.AsBlock(_rank, _rank), result);
    }
}

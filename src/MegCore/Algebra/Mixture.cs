using System.Numerics;

namespace MegCore.Algebra;

/// <summary>The small factor Y of products A·Y*, laid out once as its kernel wants it.</summary>
internal readonly ref struct Mixture<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly ReadOnlyBlock<T> _y;
    private readonly bool _isTransposed;

    /// <param name="y">Each row holds the (conjugated) coefficients of one new column.</param>
    /// <param name="room">Space for a copy of Y.</param>
    public Mixture(ReadOnlyBlock<T> y, Span<T> room)
    {
        _y = y;
        _isTransposed = y.Rows >= Dense.FewestColumns && Dense.IsSkinny<T>(y.Rows);
        if (_isTransposed)
        {
            var transposed = new Block<T>(room, y.Columns, y.Rows);
            Dense.CopyAdjoint(y, transposed);
            _y = transposed;
        }
    }

    /// <summary>C ← α·A·Y* + β·C, where A meets the columns of Y from <paramref name="first"/> on.</summary>
    public void Apply(ReadOnlyBlock<T> a, Block<T> c, double alpha = 1, double beta = 0, int first = 0)
    {
        if (_isTransposed)
        {
            Dense.Times(a, _y.SliceRows(first, a.Columns), c, alpha, beta);
        }
        else
        {
            Dense.TimesAdjoint(a, _y.SliceColumns(first, a.Columns), c, alpha, beta);
        }
    }
}

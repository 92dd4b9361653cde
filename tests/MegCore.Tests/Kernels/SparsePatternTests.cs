using MegCore.Kernels;
using MegCore.Memory;

namespace MegCore.Tests.Kernels;

public sealed class SparsePatternTests
{
    [Test]
    public void SortsCoordinatesLikeAStableSort(
        [Values(0, 1, 7, 300)] int count, [Values(1, 12, 100)] int rowCount, [Values(1, 2, 5)] int threads)
    {
        var random = new Random(count);
        int[] rows = [.. Enumerable.Range(0, count).Select(_ => random.Next(rowCount))];
        int[] columns = [.. Enumerable.Range(0, count).Select(_ => random.Next(9))];
        using var workers = new Workers(threads, smallestPart: 1000);

        var pattern = SparsePattern.FromCoordinates(rowCount, 9, rows, columns, out int[] sources, workers);

        int[] order = [.. Enumerable.Range(0, count).OrderBy(source => (rows[source], columns[source]))];
        int[] starts = [.. Enumerable.Range(0, rowCount + 1).Select(row => rows.Count(other => other < row))];
        Assert.That(sources, Is.EqualTo(order));
        Assert.That(pattern.Columns.ToArray(), Is.EqualTo(order.Select(source => columns[source])));
        Assert.That(pattern.RowStarts.ToArray(), Is.EqualTo(starts));
        Assert.That((pattern.RowCount, pattern.ColumnCount, pattern.EntryCount), Is.EqualTo((rowCount, 9, count)));
    }

    [Test]
    public void SharesCoverTheRowsWithEvenWork([Values(0, 1, 200)] int rowCount, [Values(1, 2, 7, 500)] int parts)
    {
        // Rows grow longer, so equal numbers of rows would be unequal work.
        int[] starts = [.. Enumerable.Range(0, rowCount + 1).Select(row => row * (row - 1) / 2)];
        var pattern = new SparsePattern(1, starts, new int[starts[^1]]);
        double fairWork = (double)(pattern.EntryCount + rowCount) / parts;

        int next = 0;
        for (int part = 0; part < parts; part++)
        {
            (int first, int count) = pattern.RowShare(part, parts);
            Assert.That(first, Is.EqualTo(next));
            next += count;
            Assert.That(starts[next] - starts[first] + count, Is.EqualTo(fairWork).Within(rowCount));
        }

        Assert.That(next, Is.EqualTo(rowCount));
    }

    [TestCase(-1, new[] { 0 }, new int[0], "columnCount")]
    [TestCase(2, new int[0], new int[0], "rowStarts")]
    [TestCase(2, new[] { 1, 1 }, new[] { 0 }, "rowStarts")]
    [TestCase(2, new[] { 0, 2 }, new[] { 0 }, "rowStarts")]
    [TestCase(2, new[] { 0, 2, 1 }, new[] { 0 }, "rowStarts")]
    [TestCase(2, new[] { 0, 1 }, new[] { 2 }, "columns")]
    [TestCase(2, new[] { 0, 1 }, new[] { -1 }, "columns")]
    public void RejectsBadRows(int columnCount, int[] starts, int[] columns, string culprit) =>
        AssertBlames(culprit, () => _ = new SparsePattern(columnCount, starts, columns));

    [TestCase(-1, 3, new int[0], new int[0], "rowCount")]
    [TestCase(2, -1, new int[0], new int[0], "columnCount")]
    [TestCase(2, 3, new[] { 0 }, new int[0], "columns.Length")]
    [TestCase(2, 3, new[] { 2 }, new[] { 0 }, "rows")]
    [TestCase(2, 3, new[] { -1 }, new[] { 0 }, "rows")]
    [TestCase(2, 3, new[] { 0 }, new[] { 3 }, "columns")]
    public void RejectsBadCoordinates(int rowCount, int columnCount, int[] rows, int[] columns, string culprit) =>
        AssertBlames(culprit, () => SparsePattern.FromCoordinates(rowCount, columnCount, rows, columns, out _));

    [TestCase(-1, 1, "firstRow")]
    [TestCase(0, -1, "rowCount")]
    [TestCase(1, 2, "rowCount")]
    [TestCase(3, 0, "rowCount")]
    [TestCase(int.MaxValue, int.MaxValue, "rowCount")]
    public void RejectsARangeOutsideTheRows(int first, int count, string culprit) =>
        AssertBlames(culprit, () => new SparsePattern(1, [0, 0, 0], []).RowBounds(first, count));

    [TestCase(-1, 2)]
    [TestCase(2, 2)]
    [TestCase(0, 0)]
    public void RejectsAPartThatDoesNotExist(int part, int parts) =>
        AssertBlames("part", () => new SparsePattern(1, [0], []).RowShare(part, parts));

    private static void AssertBlames(string parameter, Action action) =>
        Assert.That(action, Throws.InstanceOf<ArgumentException>().With.Property("ParamName").EqualTo(parameter));
}

using System.Numerics;
using MegCore.Formats;

/// <summary>The readers and writers, on files in the current folder.</summary>
internal static class Files
{
    public static void Run()
    {
        string ratings = Write("ratings.csv", "stars,user,film\n5,ann,up\n3,bob,up\n");
        ObservedEntries entries = EntriesReader.Read(ratings, new ColumnNames(Row: "user", "film", Value: "stars"));
        Check.That(entries is { RowLabels: ["ann", "bob"], ColumnLabels: ["up"], Notes: not null });
        Check.That(entries is (_, _, [0, 1], [0, 0], [5, 3], _));

        using (FileStream stream = File.Create("matrix.csv"))
        {
            var written = new DenseMatrix(RowCount: 2, ColumnCount: 2, Cells: [1, 2, 3, double.NaN]);
            MatrixWriter.Write(stream, "matrix.csv", written);
        }

        DenseMatrix matrix = MatrixReader.Read("matrix.csv", new MatrixLayout(HasHeader: false, HasRowLabels: false));
        Check.That(matrix is (2, 2, [1, 2, 3, double.NaN]) { Header: null, RowLabels: null, Notes: not null });

        var layout = new GraphLayout(Format: GraphFormat.Edges, Repeats: RepeatedEdges.Sum);
        Graph graph = GraphReader.Read(Write("graph.csv", "source,target,weight\na,b,2\nb,c,3\n"), layout);
        Check.That(graph is { NodeCount: 3, Sources: [0, 1], Targets: [1, 2], Weights: [2, 3] });
        Check.That(graph.NodeLabels is ["a", "b", "c"]);

        PauliCounts counts = CountsReader.Read(
            Write("counts.json", """{"counts": {"ZX": {"01": 7}}, "target_state": [1, 0, 0, 0]}"""),
            reverseOutcomes: true);
        Check.That(counts is { Settings: ["ZX"], Counts: [0, 0, 7, 0], Target.Shape: [4] });

        SdpaProblem program = SdpaReader.Read(Write("program.dat-s", "1\n1\n2\n4\n0 1 2 2 3\n1 1 1 1 1\n"));
        Check.That(program is { Order: 2, BlockSizes: [2], RightSides: [4], Matrices: [0, 1], Values: [3, 1] });
        Check.That(program is { Rows: [1, 0], Columns: [1, 0] });
        Check.Throws<InputException>(() => SdpaReader.Read(Write("bad.dat-s", "nonsense")));

        using (FileStream stream = File.Create("arrays.npz"))
        using (var writer = new NpzWriter(stream))
        {
            writer.Write("reals", new double[] { 1, 2, 3, 4, 5, 6 }, 2, 3);
            writer.Write("complex", new[] { Complex.ImaginaryOne }, 1);
            writer.Write("words", new[] { "a", "bc" });
            writer.Write("flags", new[] { true, false });
            writer.WriteIndices("indices", [3, 4]);
            writer.Write("flag", true);
            writer.Write("real", 0.5);
            writer.Write("whole", 7L);
            writer.Write("word", "d");
        }

        using NpzReader reader = NpzReader.Open("arrays.npz");
        Check.That(reader.ReadReals("reals") is ([2, 3], [1, 2, 3, 4, 5, 6]) && !reader.Contains("absent"));
        Check.That(reader.ReadComplex("complex").Values is [{ Imaginary: 1 }]);
        Check.That(reader.ReadStrings("words").Values is ["a", "bc"] && reader.ReadStrings("word").Values is ["d"]);
        string[] names = ["flags", "indices", "flag", "real", "whole"];
        Check.That(names.SelectMany(reader.ReadVector).ToArray() is [1, 0, 3, 4, 1, 0.5, 7]);
    }

    private static string Write(string path, string text)
    {
        File.WriteAllText(path, text);
        return path;
    }
}

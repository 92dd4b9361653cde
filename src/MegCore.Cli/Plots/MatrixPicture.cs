using System.Numerics;

namespace MegCore.Cli.Plots;

/// <summary>A complex matrix that a command wants drawn, with a label for each of its rows and columns.</summary>
internal sealed record MatrixPicture(string Name, int Order, Func<int, int, Complex> Entry, Func<int, string> Label);

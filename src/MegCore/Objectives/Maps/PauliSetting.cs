namespace MegCore.Objectives.Maps;

/// <summary>A basis for each qubit, as two masks of index bits. A qubit measured in Y is in both.</summary>
internal readonly record struct PauliSetting(int X, int Z)
{
    /// <summary>Reads letters such as "XZY", whose first belongs to the most significant bit.</summary>
    public static PauliSetting Parse(string letters)
    {
        (int x, int z) = (0, 0);
        foreach (char letter in letters)
        {
            if (letter is not ('X' or 'Y' or 'Z'))
            {
                throw new ArgumentException($"The setting '{letters}' has a letter other than X, Y and Z.");
            }

            (x, z) = ((2 * x) + (letter == 'Z' ? 0 : 1), (2 * z) + (letter == 'X' ? 0 : 1));
        }

        return new(x, z);
    }
}

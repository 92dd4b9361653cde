using MegCore.Formats.Matlab;

namespace MegCore.Formats.Sedumi;

/// <summary>A variable that holds a matrix of finite real numbers.</summary>
internal sealed record SedumiArray(MatFile File, string Name, MatNumbers Numbers)
{
    /// <summary>A vector's length, or null for [] and 0, which SeDuMi takes for zeros of any length.</summary>
    public int? Length => Numbers.Count <= 1 && !Numbers.NonZeros().Any() ? null : (int)Numbers.Count;

    public static SedumiArray Of(MatFile file, string name, MatArray variable)
    {
        if (variable is not MatNumbers { Shape: [int height, _] } numbers)
        {
            throw file.Error(name, variable is MatNumbers
                ? $"the size is {variable.Size}, but at most two axes are allowed"
                : $"this is {variable.Kind}, but numbers are needed");
        }

        if (numbers.Imaginary?.Any(part => part != 0) == true)
        {
            throw file.Error(name, "the values are complex, but only real programs are supported");
        }

        if (!Array.TrueForAll(numbers.Real, double.IsFinite))
        {
            (long index, double value) = numbers.NonZeros().First(entry => !double.IsFinite(entry.Value));
            throw file.Error(
                name, $"the value {value} at ({(index % height) + 1}, {(index / height) + 1}) is not a finite number");
        }

        return new(file, name, numbers);
    }

    public SedumiArray RequireVector() => Numbers.IsVector || Numbers.Count == 0
        ? this
        : throw File.Error(Name, $"the size is {Numbers.Size}, but a row or a column is needed");
}

namespace MegCore;

/// <summary>The sequence Scale/(t + Offset)^Power. A plain number converts to a constant one.</summary>
/// <param name="Scale">Positive.</param>
/// <param name="Offset">Not negative.</param>
/// <param name="Power">Not negative.</param>
public sealed record Schedule(double Scale, double Offset = 0, double Power = 0)
{
    /// <summary>εₜ = 0.8/(t + 11)², as in the paper's experiments.</summary>
    public static Schedule PaperEpsilon { get; } = new(0.8, Offset: 11, Power: 2);

    /// <summary>The same value at every step.</summary>
    public static implicit operator Schedule(double value) => new(value);

    /// <summary>first/√t.</summary>
    public static Schedule InverseSquareRoot(double first) => new(first, Power: 0.5);

    /// <summary>The value at step t. Step sizes count from t = 1, and ε from t = 0.</summary>
    public double At(long step) => Math.Max(1e-300, Scale / Math.Pow(step + Offset, Power));

    internal bool IsValid => Scale > 0 && Offset >= 0 && Power >= 0 && double.IsFinite(Scale + Offset + Power);
}

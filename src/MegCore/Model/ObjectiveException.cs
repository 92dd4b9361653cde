namespace MegCore;

/// <summary>The objective gave something that no answer can rest on, such as NaN.</summary>
public sealed class ObjectiveException : ArithmeticException
{
    internal ObjectiveException(string message)
        : base(message)
    {
    }
}

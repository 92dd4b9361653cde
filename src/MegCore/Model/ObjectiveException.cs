namespace MegCore;

/// <summary>The objective gave something that no answer can rest on, such as NaN or a wrong gradient.</summary>
public sealed class ObjectiveException : ArithmeticException
{
    internal ObjectiveException(string message)
        : base(message)
    {
    }
}

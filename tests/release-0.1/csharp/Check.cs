using System.Runtime.CompilerServices;

internal static class Check
{
    public static int Count { get; private set; }

    public static int Failures { get; private set; }

    public static void That(bool holds, [CallerArgumentExpression(nameof(holds))] string text = "")
    {
        Count++;
        if (!holds)
        {
            Failures++;
            Console.Error.WriteLine($"Failed: {text}");
        }
    }

    public static void Near(
        double actual, double expected, double within, [CallerArgumentExpression(nameof(actual))] string text = "") =>
        That(Math.Abs(actual - expected) <= within, $"{text} is {actual}, not {expected}");

    public static void Throws<T>(Action action, [CallerArgumentExpression(nameof(action))] string text = "")
        where T : Exception
    {
        bool hasThrown = false;
        try
        {
            action();
        }
        catch (T)
        {
            hasThrown = true;
        }

        That(hasThrown, $"{text} throws {typeof(T).Name}");
    }
}

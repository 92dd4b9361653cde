namespace MegCore.Certificates;

/// <summary>What a user is told of each mistake in an objective.</summary>
internal static class Refusals
{
    public const string Remedy =
        "If you are sure of the objective, set CheckObjective to false (check=False in Python, skip_checks in C).";

    // How near to −1, ½ or 2 the ratio of the predicted change to the true one must be to suggest that slip.
    private const double Likeness = 0.05;

    public static string OfValue(double value, double bound) =>
        $"The objective is {value:G8} at a feasible point, which is below its lower bound of {bound:G8}."
        + " Give a bound that f never falls below, or none.";

    public static string OfStep(Secant step) =>
        $"The objective is not convex, or its gradient is wrong. In one step f changed by {step.Change:G4}, but a"
        + $" convex f with this gradient would change by at most {step.Most:G4}.";

    public static string OfStride(Secant stride, GradientSource source)
    {
        (double change, double predicted) = (stride.Change, (stride.Least + stride.Most) / 2);
        if (stride.Most < change && change < stride.Least)
        {
            return $"The objective is not convex. Along a short line, its slope falls from {stride.Least:G4}"
                + $" to {stride.Most:G4}.";
        }

        string subject = source switch
        {
            GradientSource.Fused => "The gradient from TryEvaluateAndApply (evaluate_and_apply in Python and C)",
            GradientSource.Formed => "The gradient from TryFormGradient (form_gradient in Python and C)",
            _ => "The gradient",
        };
        string guess = Math.Abs((predicted / change) + 1) < Likeness ? "Its sign may be flipped."
            : Math.Abs(Math.Abs(Math.Log2(predicted / change)) - 1) < Likeness ? "It may be out by a factor of 2."
            : "Look for a missing term or factor.";
        return $"{subject} does not match the objective. Over a short move of X, f changed by {change:G4}, but the"
            + $" gradient predicts {predicted:G4}. {guess}";
    }
}

using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using MegCore.Problems;

namespace MegCore.Cli;

/// <summary>Options whose errors say what is expected.</summary>
internal static class OptionTypes
{
    public static Option<double?> Positive(string name, string placeholder, string description) =>
        Create<double>(
            name, placeholder, description, "a positive number", text => Real(text) is > 0 and var x ? x : null);

    public static Option<double?> NotNegative(string name, string placeholder, string description) =>
        Create<double>(name, placeholder, description, "0 or more", text => Real(text) is >= 0 and var x ? x : null);

    public static Option<long?> Whole(
        string name, string placeholder, string description, long least, long most = int.MaxValue) =>
        Create<long>(
            name,
            placeholder,
            description,
            $"a whole number from {least} to {most}",
            text => Integer(text) is var x && x >= least && x <= most ? x : null);

    public static Option<(double, double, double)?> Triple(string name, string placeholder, string description) =>
        Create<(double, double, double)>(
            name,
            placeholder,
            description,
            "three numbers with commas between them",
            text => Array.ConvertAll(text.Split(','), Real) is [double a, double b, double c] ? (a, b, c) : null);

    public static Option<T?> Choice<T>(string name, string description)
        where T : struct, Enum
    {
        string[] names = Array.ConvertAll(Enum.GetValues<T>(), value => Spelling.Of(value));
        return Create(
            name,
            string.Join('|', names),
            description,
            $"one of {string.Join(", ", names)}",
            text => Spelling.Find<T>(text.ToLowerInvariant()));
    }

    private static long? Integer(string text) =>
        long.TryParse(text, CultureInfo.InvariantCulture, out long x) ? x : null;

    private static double? Real(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double x) && double.IsFinite(x)
            ? x
            : null;

    private static Option<T?> Create<T>(
        string name, string placeholder, string description, string expected, Func<string, T?> tryParse)
        where T : struct
    {
        return new Option<T?>(name) { HelpName = placeholder, Description = description, CustomParser = Parse };

        T? Parse(ArgumentResult result)
        {
            T? value = tryParse(result.Tokens[0].Value);
            if (value is null)
            {
                result.AddError($"{name} must be {expected}, not '{result.Tokens[0].Value}'.");
            }

            return value;
        }
    }
}

using System.Reflection;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using MegCore.CApi;

namespace MegCore.Tests.Solvers;

/// <summary>megcore.h declares the structs, and the engine's copies must follow it field for field.</summary>
internal sealed class CApiStructTests
{
    private static readonly string Header =
        Regex.Replace(File.ReadAllText($"{Repository.Root}/interop/MegCore.CApi/include/megcore.h"), "//.*", "");

    [Test]
    public void EachStructHasTheHeadersFieldsInItsOrder()
    {
        MatchCollection structs =
            Regex.Matches(Header, @"typedef struct megcore_(\w+) \{(.*?)\}", RegexOptions.Singleline);
        Assert.That(structs, Has.Count.GreaterThan(15));
        foreach (Match declared in structs)
        {
            Type copy = typeof(Exports).Assembly.GetTypes().Where(type => type.IsValueType && !type.IsNested)
                .Single(type => Plain(type.Name) == Plain(declared.Groups[1].Value));
            IEnumerable<string> fields = copy.GetRuntimeFields().Where(field => !field.IsStatic)
                .OrderBy(field => field.MetadataToken)
                .Select(field => $"{Spell(field.FieldType)} {Plain(field.Name)}");

            Assert.That(copy.StructLayoutAttribute!.Value, Is.EqualTo(LayoutKind.Sequential));
            Assert.That(fields, Is.EqualTo(declared.Groups[2].Value.Split(';')[..^1].Select(Describe)), copy.Name);
        }
    }

    private static string Plain(string name) => name.Replace("_", "").ToLowerInvariant();

    /// <summary>The complex and the real arrays of a callback share a signature, so pointers are all alike.</summary>
    private static string Spell(Type type) =>
        type.IsFunctionPointer ? $"({string.Join(", ", type.GetFunctionPointerParameterTypes().Select(Spell))})"
        : type.IsPointer ? "pointer"
        : (type.IsEnum ? type.GetEnumUnderlyingType() : type).Name.ToLowerInvariant();

    private static string Describe(string field) => Regex.Match(field, @"\(\*(\w+)\)\((.*)\)", RegexOptions.Singleline)
        is { Success: true } function
        ? $"({string.Join(", ", function.Groups[2].Value.Split(',').Select(TypeOf))}) {Plain(function.Groups[1].Value)}"
        : $"{TypeOf(field)} {Plain(Regex.Match(field, @"\w+$").Value)}";

    private static string TypeOf(string declaration) =>
        declaration.Contains('*') ? "pointer" : declaration.Trim().Split(' ')[0].Replace("_t", "");
}

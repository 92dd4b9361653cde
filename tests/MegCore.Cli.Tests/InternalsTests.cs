using System.Collections.Immutable;
using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace MegCore.Cli.Tests;

/// <summary>Holds what the product's assemblies use of each other's internals to the list in internals.txt.</summary>
public class InternalsTests
{
    private static readonly string[] Products =
    [
        .. new[] { "src", "interop" }
            .SelectMany(folder => Directory.GetDirectories(Path.Combine(Repository.Root, folder), "MegCore*"))
            .Select(folder => Path.GetFileName(folder)),
    ];

    [Test]
    public void TheInternalsInUseAreThoseListed()
    {
        var internals = Products.ToDictionary(name => name, name => Read(name, Internals));
        string[] used =
        [
            .. Products.SelectMany(user => Read(user, References)
                .Where(use => internals.GetValueOrDefault(use.Owner)?.Contains(use.Symbol) == true)
                .Select(use => $"{user} uses {use.Owner}: {use.Symbol.ShortName}")).Distinct().Order(),
        ];
        string[] listed = [.. Listed().SelectMany(entry => entry.Names.Select(name => $"{entry.Pair}: {name}"))];

        Assert.That(
            string.Join('\n', [.. used.Except(listed).Select(Mark('+')), .. listed.Except(used).Select(Mark('-'))]),
            Is.Empty,
            "Do without each use marked +, or else add it to internals.txt. Remove those marked -.");

        static Func<string, string> Mark(char sign) => line => $"{sign} {line}";
    }

    [Test]
    public void EveryGrantIsUsed()
    {
        IEnumerable<string> grants = Products.SelectMany(owner => Assembly.Load(owner)
            .GetCustomAttributes<InternalsVisibleToAttribute>()
            .Where(grant => Products.Contains(grant.AssemblyName))
            .Select(grant => $"{grant.AssemblyName} uses {owner}"));

        Assert.That(grants, Is.EquivalentTo(Listed().Select(entry => entry.Pair)));
    }

    private static IEnumerable<(string Pair, string[] Names)> Listed() => Regex
        .Matches(
            File.ReadAllText($"{Repository.Root}/tests/MegCore.Cli.Tests/internals.txt"),
            @"^(\S+ uses \S+):((\n .*)*)",
            RegexOptions.Multiline)
        .Select(entry => (entry.Groups[1].Value, Regex.Split(entry.Groups[2].Value.Trim(), @"\s+")));

    private static HashSet<T> Read<T>(string assembly, Func<MetadataReader, IEnumerable<T>> read)
    {
        using var file = new PEReader(File.OpenRead(Path.Combine(AppContext.BaseDirectory, $"{assembly}.dll")));
        return [.. read(file.GetMetadataReader())];
    }

    /// <summary>The internal types, and the internal members of the public ones.</summary>
    private static IEnumerable<Symbol> Internals(MetadataReader reader)
    {
        var names = new TypeNames();
        foreach (TypeDefinitionHandle handle in reader.TypeDefinitions)
        {
            TypeDefinition type = reader.GetTypeDefinition(handle);
            string name = names.GetTypeFromDefinition(reader, handle, 0);
            if (!IsPublic(reader, type))
            {
                yield return new(name);
                continue;
            }

            foreach (MethodDefinition method in type.GetMethods().Select(reader.GetMethodDefinition).Where(method =>
                (method.Attributes & MethodAttributes.MemberAccessMask)
                    is MethodAttributes.Assembly or MethodAttributes.FamANDAssem))
            {
                yield return new(name, reader.GetString(method.Name), TypeNames.Of(method.DecodeSignature(names, 0)));
            }

            foreach (FieldDefinition field in type.GetFields().Select(reader.GetFieldDefinition).Where(field =>
                (field.Attributes & FieldAttributes.FieldAccessMask)
                    is FieldAttributes.Assembly or FieldAttributes.FamANDAssem))
            {
                yield return new(name, reader.GetString(field.Name));
            }
        }
    }

    private static bool IsPublic(MetadataReader reader, TypeDefinition type) =>
        (type.Attributes & TypeAttributes.VisibilityMask) is TypeAttributes.Public or TypeAttributes.NestedPublic
        && (!type.IsNested || IsPublic(reader, reader.GetTypeDefinition(type.GetDeclaringType())));

    /// <summary>The types and members of other assemblies that this one names. Constants leave no trace.</summary>
    private static IEnumerable<(string Owner, Symbol Symbol)> References(MetadataReader reader)
    {
        var names = new TypeNames();
        Dictionary<string, string> owners = [];
        foreach (TypeReferenceHandle handle in reader.TypeReferences)
        {
            EntityHandle scope = handle;
            while (scope.Kind == HandleKind.TypeReference)
            {
                scope = reader.GetTypeReference((TypeReferenceHandle)scope).ResolutionScope;
            }

            string type = names.GetTypeFromReference(reader, handle, 0);
            owners[type] = reader.GetString(reader.GetAssemblyReference((AssemblyReferenceHandle)scope).Name);
            yield return (owners[type], new(type));
        }

        foreach (MemberReference member in reader.MemberReferences.Select(reader.GetMemberReference))
        {
            string type = member.Parent.Kind == HandleKind.TypeReference
                ? names.GetTypeFromReference(reader, (TypeReferenceHandle)member.Parent, 0)
                : names.GetTypeFromSpecification(reader, 0, (TypeSpecificationHandle)member.Parent, 0).Split('<')[0];
            string parameters = member.GetKind() == MemberReferenceKind.Method
                ? TypeNames.Of(member.DecodeMethodSignature(names, 0))
                : "";
            yield return (owners.GetValueOrDefault(type, ""), new(type, reader.GetString(member.Name), parameters));
        }
    }

    private sealed record Symbol(string Type, string Member = "", string Parameters = "")
    {
        /// <summary>The outermost type with no namespace, so that moving it does not change the list.</summary>
        public string ShortName => Regex.Replace(Type, @"^.*\.|[`+].*", "") + (Member == "" ? "" : ".*");
    }

    /// <summary>Spells a type alike where it is defined and where it is used, to tell overloads apart.</summary>
    private sealed class TypeNames : ISignatureTypeProvider<string, int>
    {
        public static string Of(MethodSignature<string> method) => string.Join(',', method.ParameterTypes);

        public string GetTypeFromDefinition(MetadataReader reader, TypeDefinitionHandle handle, byte rawTypeKind)
        {
            TypeDefinition type = reader.GetTypeDefinition(handle);
            return type.IsNested
                ? $"{GetTypeFromDefinition(reader, type.GetDeclaringType(), 0)}+{reader.GetString(type.Name)}"
                : $"{reader.GetString(type.Namespace)}.{reader.GetString(type.Name)}";
        }

        public string GetTypeFromReference(MetadataReader reader, TypeReferenceHandle handle, byte rawTypeKind)
        {
            TypeReference type = reader.GetTypeReference(handle);
            string name = reader.GetString(type.Name);
            return type.ResolutionScope.Kind == HandleKind.TypeReference
                ? $"{GetTypeFromReference(reader, (TypeReferenceHandle)type.ResolutionScope, 0)}+{name}"
                : $"{reader.GetString(type.Namespace)}.{name}";
        }

        public string GetTypeFromSpecification(
            MetadataReader reader, int genericContext, TypeSpecificationHandle handle, byte rawTypeKind) =>
            reader.GetTypeSpecification(handle).DecodeSignature(this, genericContext);

        public string GetGenericInstantiation(string genericType, ImmutableArray<string> typeArguments) =>
            $"{genericType}<{string.Join(',', typeArguments)}>";

        public string GetPrimitiveType(PrimitiveTypeCode typeCode) => $"{typeCode}";

        public string GetGenericTypeParameter(int genericContext, int index) => $"!{index}";

        public string GetGenericMethodParameter(int genericContext, int index) => $"!!{index}";

        public string GetSZArrayType(string elementType) => $"{elementType}[]";

        public string GetArrayType(string elementType, ArrayShape shape) => $"{elementType}[{shape.Rank}]";

        public string GetByReferenceType(string elementType) => $"{elementType}&";

        public string GetPointerType(string elementType) => $"{elementType}*";

        public string GetFunctionPointerType(MethodSignature<string> signature) => $"*({Of(signature)})";

        public string GetModifiedType(string modifier, string unmodifiedType, bool isRequired) => unmodifiedType;

        public string GetPinnedType(string elementType) => elementType;
    }
}

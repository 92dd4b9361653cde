#!/usr/bin/env bash
# Runs the C# and the C of the manual's page on live models, from the packages. A comment says what each must print.
set -euo pipefail
packages=$1 version=$2
here=$(dirname "$0")

snippets() {
    "$here/../Support/snippets.sh" "$1" "$here/../../docs/live-models.md"
}

# check LANGUAGE COMMAND
check() {
    (($(snippets "$1" | wc -l) <= 15))
    "${@:2}" | tee output
    diff output <(snippets "$1" | sed -nE 's#^(printf|Console).*// ##p')
}

mkdir csharp
snippets csharp >csharp/Program.cs
cat >csharp/Live.csproj <<END
<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup>
    <OutputType>Exe</OutputType>
    <TargetFramework>net10.0</TargetFramework>
    <ImplicitUsings>enable</ImplicitUsings>
    <InvariantGlobalization>true</InvariantGlobalization>
  </PropertyGroup>
  <ItemGroup>
    <PackageReference Include="MegCore.Problems;OpenBLAS.Native" Version="[$version]" />
  </ItemGroup>
</Project>
END
NUGET_PACKAGES=$PWD/cache dotnet build csharp --output app --verbosity quiet --disable-build-servers -warnaserror \
    -p:RestoreAdditionalProjectSources="$packages"
check csharp dotnet app/Live.dll

mkdir archive
tar -xzf "$packages/megcore-$version"-linux-*.tar.gz -C archive --strip-components=1
{ echo 'int main(void) {' && snippets c && echo '}'; } |
    gcc -Wall -Werror -x c - -Iarchive/include -include megcore.h -include stdio.h -Larchive/lib -lmegcore -o live
check c env LD_LIBRARY_PATH="$PWD/archive/lib" ./live

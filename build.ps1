# The twin of build.sh: ./build.ps1 [TARGET] [--filter PATTERN] [--quick]. --description lists the targets.
if (-not (Get-Command dotnet -ErrorAction Ignore)) {
    [Console]::Error.WriteLine('build.ps1: dotnet is not on PATH. Install the .NET 10 SDK.')
    exit 3
}

$target, $options = 'build', $args
if ($args.Count -gt 0 -and $args[0] -notlike '-*') {
    $target, $options = $args[0], @($args | Select-Object -Skip 1)
}

Push-Location -LiteralPath $PSScriptRoot
try {
    $restored = dotnet tool restore
    if ($LASTEXITCODE -ne 0) {
        [Console]::Error.WriteLine($restored -join "`n")
        exit 3
    }

    dotnet cake "--target=$target" @options
    exit $LASTEXITCODE
}
finally {
    Pop-Location
}

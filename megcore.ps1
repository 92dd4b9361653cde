# The twin of ./megcore: runs the command line, after building it if the sources have changed.
# It builds ReadyToRun code, because native code would need Visual Studio's linker.
$folder = Join-Path $PSScriptRoot 'artifacts/launcher-powershell'
$app = Join-Path $folder 'app'
$stamp = Join-Path $app 'sources'

function Stop-Launch($reason) {
    [Console]::Error.WriteLine("megcore: $reason")
    exit 3
}

# By content, because time stamps miss a deleted file or one that was restored from an archive.
function Get-Fingerprint {
    $files = @(Get-ChildItem -LiteralPath $PSScriptRoot -File) -match '(megcore\.ps1|global\.json|Directory\.[\w.]+)$'
    $files += 'src', 'interop', 'native' |
        ForEach-Object { Get-ChildItem -LiteralPath (Join-Path $PSScriptRoot $_) -File -Recurse } |
        Where-Object Extension -ne '.md'
    (Get-FileHash -LiteralPath $files.FullName | ForEach-Object { "$($_.Hash) $($_.Path)" }) -join "`n"
}

function Test-Current($sources) {
    [IO.File]::Exists($stamp) -and [IO.File]::ReadAllText($stamp) -ceq $sources
}

# Launches that start together share one build.
function Wait-Turn {
    $lock = Join-Path $folder 'lock'
    while ($true) {
        try {
            $null = [IO.Directory]::CreateDirectory($folder)
            return [IO.File]::Open($lock, 'OpenOrCreate', 'Write', 'None')
        }
        catch {
            if ($_.Exception.InnerException -isnot [IO.IOException] -or -not [IO.File]::Exists($lock)) {
                Stop-Launch "cannot write to $folder."
            }

            Start-Sleep -Milliseconds 200
        }
    }
}

function Publish-Tool($sources) {
    [Console]::Error.WriteLine('megcore: building, which is needed only when the sources change...')

    # The ReadyToRun compiler is a package, which the feed may lack.
    foreach ($readyToRun in 'true', 'false') {
        Remove-Item -LiteralPath $app -Recurse -Force -ErrorAction Ignore
        $log = dotnet publish src/MegCore.Cli --output $app --artifacts-path $folder --disable-build-servers `
            "-p:PublishReadyToRun=$readyToRun" '-p:UseAppHost=false' '-p:RunAnalyzers=false' `
            '-p:TreatWarningsAsErrors=false' '-p:NuGetAudit=false' | Out-String -Width 4096
        if ($LASTEXITCODE -eq 0 -or $log -match 'error CS') { break }
    }

    if ($LASTEXITCODE -ne 0) {
        [Console]::Error.WriteLine($log)
        Stop-Launch 'the build failed.'
    }

    if ($log -match 'warning OPENBLAS: (.*\.md\.)') {
        [Console]::Error.WriteLine("megcore: $($Matches[1])")
        # With no OpenBLAS at all the build stays stale, so that the next launch tries the download again.
        $ErrorActionPreference = 'Continue'
        $null = dotnet (Join-Path $app 'MegCore.Cli.dll') info 2>&1
        if ($LASTEXITCODE -ne 0) { return }
    }

    [IO.File]::WriteAllText($stamp, $sources)
}

if (-not (Get-Command dotnet -ErrorAction Ignore)) {
    Stop-Launch 'dotnet is not on PATH. Install the .NET 10 SDK.'
}

$sources = Get-Fingerprint
if (-not (Test-Current $sources)) {
    $turn = Wait-Turn
    Push-Location -LiteralPath $PSScriptRoot
    try {
        if (-not (Test-Current $sources)) { Publish-Tool $sources }
    }
    finally {
        Pop-Location
        $turn.Dispose()
    }
}

# PowerShell hands a script a,b as an array.
$words = @(Join-Path $app 'MegCore.Cli.dll')
foreach ($word in $args) { $words += if ($word -is [array]) { $word -join ',' } else { $word } }
if ($MyInvocation.ExpectingInput) { $input | dotnet @words } else { dotnet @words }
exit $LASTEXITCODE

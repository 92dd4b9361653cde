// A user's program for release 0.1. Released.dll is this folder, compiled against that release's packages.
using MegCore;
using MegCore.Blas;

OpenBlasInfo blas = OpenBlas.EnsureLoaded();
Check.That(blas.Configuration.Contains("OpenBLAS") && blas.Kernel != "" && blas.Threads >= 1);
Check.That(blas.Libraries[0] is { Origin: LibraryOrigin.Bundled, Name: not "" } && File.Exists(blas.Libraries[0].Path));
Check.That(Enum.IsDefined(Simd.Path));

Solvers.Run();
Applications.Run();
Files.Run();
Cluster.Bind();

Console.WriteLine($"C#: {Check.Count} checks, {Check.Failures} failed.");
return Check.Failures == 0 ? 0 : 1;

// Solves one of the corpus's user objectives, with nothing but the public API of the first release.
// Usage: MegCore.Corpus PROBLEM.json [OPTIONS]. The summary and the exit codes are those of the command line.
using System.Diagnostics;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using MegCore;
using MegCore.Corpus;
using MegCore.Corpus.Objectives;

const int WarmUpSteps = 200;

var json = new JsonSerializerOptions(JsonSerializerDefaults.Web)
{
    PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower) },
};

try
{
    Input input = JsonSerializer.Deserialize<Input>(File.ReadAllText(args[0]), json)!;
    (int n, double[] y, int height) = (input.Order, input.Y, input.Rows?.Max() + 1 ?? 0);
    return input.Kind switch
    {
        "nearest" => Solve(input, () => new NearestMatrix(n, y)),
        "metric" => Solve(input, () => new MetricLearning(n, input.A, y)),
        "log-det" => Solve(input, () => new LogDeterminant(n, y)),
        "likelihood" => Solve(input, () => new PhotonLikelihood(n, input.A, y)),
        "sensing" => Solve(input, () => new Plain<double>(new SensingObjective(n, input.A, input.B, y))),
        "completion" => Solve(
            input, () => new Plain<double>(new CompletionObjective(height, n - height, input.Rows, input.Columns, y))),
        "tomography" => Solve(input, () => new Plain<Complex>(new TomographyObjective(input.Settings, y))),
        _ => throw new ArgumentException($"'{input.Kind}' is not a kind of objective."),
    };
}
catch (ArgumentException error)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}

int Solve<T>(Input input, Func<IObjective<T>> create)
    where T : unmanaged, INumberBase<T>
{
    (SolverOptions options, StoppingRule rule, string? output) = Request.Parse(args.Skip(1));
    using (var warmUp = new Solver<T>(create(), input.Constraint, options))
    {
        warmUp.Solve(rule with { MaxIterations = WarmUpSteps });
    }

    (TimeSpan used, long began) = (Environment.CpuUsage.TotalTime, Stopwatch.GetTimestamp());
    using var solver = new Solver<T>(create(), input.Constraint, options);
    SolveResult result = solver.Solve(rule);
    var summary = new
    {
        SolveSeconds = Stopwatch.GetElapsedTime(began).TotalSeconds,
        ProcessorSeconds = (Environment.CpuUsage.TotalTime - used).TotalSeconds,
        result.Status,
        result.Objective,
        result.Gap,
        result.Rank,
        result.Iterations,
        result.GradientProducts,
    };
    Console.WriteLine(JsonSerializer.Serialize(summary, json));
    if (output is not null)
    {
        Save(solver.Solution, input.IsBound, output);
    }

    return result.Status == SolveStatus.Optimal ? 0 : 2;
}

void Save<T>(FactoredMatrix<T> x, bool traceIsBound, string path)
    where T : unmanaged, INumberBase<T>
{
    var solution = new
    {
        x.Order,
        IsComplex = typeof(T) == typeof(Complex),
        Vectors = MemoryMarshal.Cast<T, double>(x.Vectors.ToArray()).ToArray(),
        Weights = x.Weights.ToArray(),
        x.Tail,
        TraceIsBound = traceIsBound,
    };
    File.WriteAllText(path, JsonSerializer.Serialize(solution, json));
}

// Answers POST /state, with the counts of a three-qubit tomography, from a pool of warm solvers.
using System.Threading.Channels;
using Service;

var idle = Channel.CreateUnbounded<Estimator>();
for (int i = 0; i < Environment.ProcessorCount; i++)
{
    idle.Writer.TryWrite(new Estimator());
}

WebApplication app = WebApplication.CreateSlimBuilder(args).Build();
app.MapPost("/state", async (Experiment experiment, CancellationToken aborted) =>
{
    // A solver serves one caller at a time, so a request waits for a free one.
    Estimator estimator = await idle.Reader.ReadAsync(aborted);
    try
    {
        return Results.Ok(estimator.Estimate(experiment, aborted));
    }
    catch (ArgumentException refusal)
    {
        return Results.Problem(refusal.Message, statusCode: StatusCodes.Status400BadRequest);
    }
    finally
    {
        idle.Writer.TryWrite(estimator);
    }
});
app.Run();

while (idle.Reader.TryRead(out Estimator? estimator))
{
    estimator.Dispose();
}

using System.Runtime.InteropServices;
using MegCore.CApi;
using MegCore.CApi.Abi;
using MegCore.CApi.Sessions;

namespace MegCore.Tests.Solvers;

/// <summary>The callbacks here pass each call on to a built-in objective, which allocates nothing itself.</summary>
internal sealed unsafe class CallbackAllocationTests
{
    private static IObjective<double> s_objective = null!;
    private static IPreconditioner<double> s_preconditioner = null!;
    private static int s_fusedCalls, s_preconditionerCalls;

    private static int N => s_objective.Order;

    [Test]
    public void AWarmSolveThroughEveryCallbackAllocatesNothing()
    {
        (s_objective, TraceConstraint constraint) = PublicObjectiveTests.RealProblem("sensing");
        s_preconditioner = s_objective.CreatePreconditioner(N)!;
        var problem = new Callbacks
        {
            Order = N,
            Trace = constraint.Trace,
            Evaluate = &Evaluate,
            ApplyGradient = &ApplyGradient,
            RoundingScale = &RoundingScale,
            GradientTrace = &GradientTrace,
            EvaluateAndApply = &EvaluateAndApply,
            FormGradient = &FormGradient,
            UpdatePreconditioner = &UpdatePreconditioner,
            ApplyPreconditioner = &ApplyPreconditioner,
        };
        delegate* unmanaged<nint, Start*, Error> warmStart = &Exports.WarmStart;
        delegate* unmanaged<nint, Rule*, Result*, Error> solve = &Exports.Solve;
        double* vector = stackalloc double[N];
        double weight = vector[0] = 1;
        var start = new Start { Size = (ulong)sizeof(Start), Order = N, Rank = 1, Vectors = vector, Weights = &weight };
        var result = new Result { Size = (ulong)sizeof(Result) };
        nint solver = Handle.Issue(problem.SetUp(new()));
        (long before, bool works) = (0, true);
        for (int round = 0; round < 5; round++)
        {
            if (round == 2)
            {
                (before, s_fusedCalls, s_preconditionerCalls) = (GC.GetAllocatedBytesForCurrentThread(), 0, 0);
            }

            works &= warmStart(solver, &start) == Error.Ok && solve(solver, null, &result) == Error.Ok;
        }

        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        Handle.Destroy(solver);
        Assert.That((works, result.Status, allocated), Is.EqualTo((true, SolveStatus.Optimal, 0L)));
        Assert.That(new[] { s_fusedCalls, s_preconditionerCalls }, Is.All.Positive);
    }

    private static Block<double> View(void* elements, long columns) =>
        new(new(elements, N * (int)columns), N, (int)columns);

    [UnmanagedCallersOnly]
    private static int Evaluate(void* _, long rank, void* vectors, double* weights, double* value)
    {
        *value = s_objective.Evaluate(new(View(vectors, rank), new(weights, (int)rank)));
        return 0;
    }

    [UnmanagedCallersOnly]
    private static int ApplyGradient(void* _, long columns, void* block, void* product)
    {
        s_objective.ApplyGradient(View(block, columns), View(product, columns));
        return 0;
    }

    [UnmanagedCallersOnly]
    private static int RoundingScale(void* _, double* value)
    {
        *value = s_objective.Scale!.Value;
        return 0;
    }

    [UnmanagedCallersOnly]
    private static int GradientTrace(void* _, double* value)
    {
        *value = s_objective.GradientTrace!.Value;
        return 0;
    }

    [UnmanagedCallersOnly]
    private static int EvaluateAndApply(
        void* _, long columns, void* block, long rank, double* weights, double* value, void* product)
    {
        s_fusedCalls++;
        *value = s_objective.TryEvaluateAndApply(View(block, columns), new(weights, (int)rank), View(product, columns))
            ?? double.NaN;
        return 0;
    }

    [UnmanagedCallersOnly]
    private static int FormGradient(void* _, double tolerance, void* gradient) =>
        s_objective.TryFormGradient(View(gradient, N), tolerance) ? 0 : 1;

    [UnmanagedCallersOnly]
    private static int UpdatePreconditioner(void* _, long columns, void* factor, double shift, double damping)
    {
        s_preconditioner.Update(View(factor, columns), shift, damping);
        return 0;
    }

    [UnmanagedCallersOnly]
    private static int ApplyPreconditioner(void* _, long columns, void* block, void* result)
    {
        s_preconditionerCalls++;
        s_preconditioner.Apply(View(block, columns), View(result, columns));
        return 0;
    }
}

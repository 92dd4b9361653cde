using System.Text;
using MegCore.Mpi.Native;

namespace MegCore.Mpi;

/// <summary>
/// Keeps the processes from waiting for one that has failed or gone another way. Outside the steps of a solve, each
/// says what it is about to do before they do it together, and one that has failed says that instead.
/// </summary>
internal sealed class RollCall(Communicator ranks)
{
    private const int CauseBytes = 2048;

    // The others may have much left to read, which is not worth waiting for.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly double[] _answers = GC.AllocateArray<double>(3, pinned: true);
    private Exception? _ending;

    public enum Intent
    {
        Finish,
        Sum,
        Max,
        Lead,
    }

    /// <summary>The process that is to report why the job ends. Once there is one, every call throws.</summary>
    public int? Culprit { get; private set; }

    /// <summary>Whether this process has failed unheard by the others, so only the launcher can end them.</summary>
    public bool IsUnheard { get; private set; }

    /// <summary>Returns if every process is sound, and has the same intent with the same size.</summary>
    public void Take(Intent intent, int size = 0)
    {
        if (_ending is null)
        {
            Answer(Math.ScaleB((int)intent, 32) + size, fault: null);
        }

        if (_ending is not null)
        {
            throw _ending;
        }
    }

    /// <summary>Runs work that either ends well on every process or throws on every process.</summary>
    public void Guard(Action work)
    {
        try
        {
            work();
        }
        catch (Exception fault)
        {
            if (_ending is null)
            {
                Answer(0, fault);
            }

            throw;
        }

        Take(Intent.Finish);
    }

    private void Answer(double intent, Exception? fault)
    {
        (_answers[0], _answers[1], _answers[2]) = (fault is null ? 0 : ranks.Count - ranks.Rank, intent, -intent);
        if (!ranks.TryMax(_answers, fault is null ? null : Patience))
        {
            (Culprit, IsUnheard, _ending) = (ranks.Rank, true, new RankFailedException(ranks.Rank, fault!.Message));
        }
        else if (_answers[0] > 0)
        {
            int culprit = ranks.Count - (int)_answers[0];
            (Culprit, _ending) = (culprit, new RankFailedException(culprit, Hear(culprit, fault?.Message)));
        }
        else if (_answers[1] != -_answers[2])
        {
            Culprit = 0;
            _ending = new MpiException("The processes are out of step. Give them all the same input and options.");
        }
    }

    private string Hear(int culprit, string? ownCause)
    {
        byte[] cause = Encoding.UTF8.GetBytes(ownCause ?? "");
        Array.Resize(ref cause, CauseBytes);
        ranks.Announce(cause, culprit);
        return Encoding.UTF8.GetString(cause).TrimEnd('\0');
    }
}

using System.Numerics;
using MegCore.Solvers.Certificates;
using MegCore.Solvers.Methods;

namespace MegCore.Solvers;

/// <summary>A method and a goal in place of the usual ones, for an objective that changes as it is minimised.</summary>
internal interface IStrategy<T>
    where T : unmanaged, INumberBase<T>
{
    (IMethod Method, IGoal Goal) Equip(
        Position<T> position, Starter<T> starter, RankBudget<T> ranks, GapCertificate<T> certificate);
}

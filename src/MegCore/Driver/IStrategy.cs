using System.Numerics;
using MegCore.Certificates;
using MegCore.Methods;
using MegCore.State;

namespace MegCore.Driver;

/// <summary>A method and a goal in place of the usual ones, for an objective that changes as it is minimised.</summary>
internal interface IStrategy<T>
    where T : unmanaged, INumberBase<T>
{
    (IMethod<T> Method, IGoal Goal) Create(Oracle<T> oracle, RayleighRitz<T> at, GapCertificate<T> certificate);
}

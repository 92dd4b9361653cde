namespace MegCore.CApi.Abi;

/// <summary>Gives a callback the floating-point mode that the host had, which libmegcore.so has set aside.</summary>
internal readonly unsafe ref struct HostMode(delegate* unmanaged<int, void> switchMode)
{
    /// <summary>Null where the engine is called from C#, as in tests.</summary>
    public static delegate* unmanaged<int, void> Switch { get; set; }

    public static HostMode Enter()
    {
        var mode = new HostMode(Switch);
        mode.SwitchTo(host: 1);
        return mode;
    }

    public void Dispose() => SwitchTo(host: 0);

    private void SwitchTo(int host)
    {
        if (switchMode is not null)
        {
            switchMode(host);
        }
    }
}

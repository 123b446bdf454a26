// The constants of terrazzo.h, which says what each means.
namespace Terrazzo
{
    public enum TerrazzoStatus
    {
        Ok = 0,
        ErrorArgument = 1,
        ErrorFile = 2,
        ErrorMemory = 3,
        ErrorInternal = 4,
        ErrorDevice = 5,
    }

    /// <summary>The order of a pixel's four bytes.</summary>
    public enum TerrazzoColor
    {
        Rgba = 0,
        Bgra = 1,
    }

    /// <summary>What a stored depth means.</summary>
    public enum TerrazzoDepth
    {
        Linear = 0,
        Standard = 1,
        Reversed = 2,
    }

    public enum TerrazzoBackend
    {
        Cpu = 0,
        Reference = 1,
        Gpu = 2,
        Auto = 3,
    }

    /// <summary>The kind of a GPU.</summary>
    public enum TerrazzoGpu
    {
        Discrete = 0,
        Integrated = 1,
        Virtual = 2,
        Software = 3,
    }
}

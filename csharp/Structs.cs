// The structs of terrazzo.h, which says what each field means. Those of a frame are blittable, so it makes no garbage.
using System;
using System.Runtime.InteropServices;

namespace Terrazzo
{
    /// <summary>An asset placed in one world.</summary>
    public enum TerrazzoObject : ulong
    {
        None = 0,
    }

    public struct TerrazzoVector2
    {
        public double X, Y;
    }

    public struct TerrazzoVector3
    {
        public double X, Y, Z;
    }

    /// <summary>An affine map in a right-handed frame. Mrc is in row r and column c; the last column translates.</summary>
    public struct TerrazzoMatrix
    {
        public double M00, M10, M20, M30;
        public double M01, M11, M21, M31;
        public double M02, M12, M22, M32;
        public double M03, M13, M23, M33;

        public static TerrazzoMatrix Identity => Translation(0, 0, 0);

        public static TerrazzoMatrix Translation(double x, double y, double z) =>
            new TerrazzoMatrix { M00 = 1, M11 = 1, M22 = 1, M33 = 1, M03 = x, M13 = y, M23 = z };
    }

    public struct TerrazzoAssetInfo
    {
        public TerrazzoVector3 Min;
        public TerrazzoVector3 Max;
        public TerrazzoVector3 Up;
        public double Duration;
    }

    /// <summary>A pinhole that looks along its -Z, with +X right and +Y up.</summary>
    public struct TerrazzoCamera
    {
        public TerrazzoMatrix WorldFromCamera;
        public double VerticalFov;
        public TerrazzoVector2 Shift;
        public double NearPlane;
        public double FarPlane;
    }

    /// <summary>An engine's buffers in native or pinned memory. Sizes and strides are in bytes.</summary>
    public struct TerrazzoTarget
    {
        public int Width;
        public int Height;
        public int BottomUp;
        public TerrazzoColor ColorOrder;
        public IntPtr Color;
        public UIntPtr ColorSize;
        public UIntPtr ColorStride;
        public TerrazzoDepth DepthKind;
        public IntPtr Depth;
        public UIntPtr DepthSize;
        public UIntPtr DepthStride;
    }

    public struct TerrazzoGpuInfo
    {
        [MarshalAs(UnmanagedType.ByValTStr, SizeConst = 256)] public string Name;
        [MarshalAs(UnmanagedType.ByValTStr, SizeConst = 256)] public string Driver;
        [MarshalAs(UnmanagedType.ByValTStr, SizeConst = 512)] public string Problem;
        public ulong MemoryBytes;
        public TerrazzoGpu Kind;
        public int SubgroupSize;
        public int Preferred;
    }

    public struct TerrazzoDeviceInfo
    {
        [MarshalAs(UnmanagedType.ByValTStr, SizeConst = 256)] public string Name;
        [MarshalAs(UnmanagedType.ByValTStr, SizeConst = 256)] public string Driver;
        [MarshalAs(UnmanagedType.ByValTStr, SizeConst = 512)] public string Warning;
        public ulong PeakBytes;
        public TerrazzoBackend Backend;
    }
}

// The structs of terrazzo_vulkan.h, which says what each field means. Handles, formats, flags and layouts are Vulkan's.
using System;

namespace Terrazzo
{
    public struct TerrazzoVulkanNeeds
    {
        public uint ApiVersion;
        public uint QueueFlags;
        public uint BufferDeviceAddress;
        public uint ScalarBlockLayout;
        public uint SubgroupSizeControl;
        public uint ComputeFullSubgroups;
    }

    public struct TerrazzoVulkanDevice
    {
        public IntPtr PhysicalDevice;
        public IntPtr Device;
        public IntPtr Queue;
        public uint QueueFamily;
        public uint ApiVersion;
        public IntPtr CreateInfo;
    }

    public struct TerrazzoVulkanImage
    {
        public ulong Image;
        public int Format;
        public uint Usage;
        public int Layout;
        public int FinalLayout;
        public uint ArrayLayer;
    }

    public struct TerrazzoVulkanSemaphore
    {
        public ulong Semaphore;
        public ulong Value;
    }

    public struct TerrazzoVulkanTarget
    {
        public int Width;
        public int Height;
        public int BottomUp;
        public TerrazzoDepth DepthKind;
        public int WriteDepth;
        public TerrazzoVulkanImage Color;
        public TerrazzoVulkanImage Depth;
        public TerrazzoVulkanSemaphore Wait;
        public TerrazzoVulkanSemaphore Signal;
    }
}

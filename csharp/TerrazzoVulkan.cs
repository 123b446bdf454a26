using System;
using Microsoft.Win32.SafeHandles;

namespace Terrazzo
{
    /// <summary>Draws worlds into an engine's Vulkan images. Dispose of it before the device is destroyed.</summary>
    public sealed class TerrazzoVulkan : SafeHandleZeroOrMinusOneIsInvalid
    {
        private TerrazzoVulkan() : base(true) { }

        /// <summary>Says what the engine must ask for when it creates a device on this VkPhysicalDevice.</summary>
        public static TerrazzoVulkanNeeds Needs(IntPtr physicalDevice)
        {
            Native.Check(Native.terrazzo_vulkan_needs(physicalDevice, out TerrazzoVulkanNeeds needs));
            return needs;
        }

        public static TerrazzoVulkan Create(TerrazzoVulkanDevice device)
        {
            Native.Check(Native.terrazzo_vulkan_create(ref device, out TerrazzoVulkan vulkan));
            return vulkan;
        }

        /// <summary>No other thread may use the device's queue meanwhile.</summary>
        public void Draw(TerrazzoWorld world, TerrazzoCamera camera, TerrazzoVulkanTarget target)
        {
            Native.RequireOpen(world, nameof(world));
            Native.Check(Native.terrazzo_vulkan_draw(this, world, ref camera, ref target));
        }

        // A finalizer may run after the device has gone, when freeing would crash. It leaks instead.
        protected override void Dispose(bool disposing)
        {
            if (!disposing) SetHandleAsInvalid();
            base.Dispose(disposing);
        }

        protected override bool ReleaseHandle()
        {
            Native.terrazzo_vulkan_free(handle);
            return true;
        }
    }
}

// The functions of terrazzo.h and terrazzo_vulkan.h, and the conversion of their strings and statuses.
using System;
using System.Runtime.InteropServices;
using System.Text;

namespace Terrazzo
{
    internal static class Native
    {
        private const string Library = "terrazzo_c";

        [DllImport(Library)]
        internal static extern IntPtr terrazzo_version();

        [DllImport(Library)]
        internal static extern IntPtr terrazzo_last_error();

        [DllImport(Library)]
        internal static extern TerrazzoStatus terrazzo_asset_load(byte[] path, out TerrazzoAsset asset);

        [DllImport(Library)]
        internal static extern TerrazzoStatus terrazzo_asset_info(TerrazzoAsset asset, out TerrazzoAssetInfo info);

        [DllImport(Library)]
        internal static extern void terrazzo_asset_free(IntPtr asset);

        [DllImport(Library)]
        internal static extern TerrazzoStatus terrazzo_world_create(int threads, out TerrazzoWorld world);

        [DllImport(Library)]
        internal static extern void terrazzo_world_free(IntPtr world);

        [DllImport(Library)]
        internal static extern TerrazzoStatus terrazzo_gpu_list(
            [Out] TerrazzoGpuInfo[] gpus, int capacity, out int count);

        [DllImport(Library)]
        internal static extern TerrazzoStatus terrazzo_world_set_backend(
            TerrazzoWorld world, TerrazzoBackend backend, int gpu);

        [DllImport(Library)]
        internal static extern TerrazzoStatus terrazzo_world_device(TerrazzoWorld world, out TerrazzoDeviceInfo info);

        [DllImport(Library)]
        internal static extern TerrazzoStatus terrazzo_object_add(
            TerrazzoWorld world, TerrazzoAsset asset, out TerrazzoObject placed);

        [DllImport(Library)]
        internal static extern TerrazzoStatus terrazzo_object_remove(TerrazzoWorld world, TerrazzoObject placed);

        [DllImport(Library)]
        internal static extern TerrazzoStatus terrazzo_object_set_transform(
            TerrazzoWorld world, TerrazzoObject placed, ref TerrazzoMatrix worldFromAsset);

        [DllImport(Library)]
        internal static extern TerrazzoStatus terrazzo_object_set_visible(
            TerrazzoWorld world, TerrazzoObject placed, int visible);

        [DllImport(Library)]
        internal static extern TerrazzoStatus terrazzo_object_set_opacity(
            TerrazzoWorld world, TerrazzoObject placed, double opacity);

        [DllImport(Library)]
        internal static extern TerrazzoStatus terrazzo_object_set_time(
            TerrazzoWorld world, TerrazzoObject placed, double seconds);

        [DllImport(Library)]
        internal static extern TerrazzoStatus terrazzo_object_set_clip(
            TerrazzoWorld world, TerrazzoObject placed, byte[] name);

        [DllImport(Library)]
        internal static extern TerrazzoStatus terrazzo_world_draw(
            TerrazzoWorld world, ref TerrazzoCamera camera, ref TerrazzoTarget target);

        [DllImport(Library)]
        internal static extern TerrazzoStatus terrazzo_world_draw_with_depth(
            TerrazzoWorld world, ref TerrazzoCamera camera, ref TerrazzoTarget target, IntPtr depth);

        [DllImport(Library)]
        internal static extern TerrazzoStatus terrazzo_vulkan_needs(
            IntPtr physicalDevice, out TerrazzoVulkanNeeds needs);

        [DllImport(Library)]
        internal static extern TerrazzoStatus terrazzo_vulkan_create(
            ref TerrazzoVulkanDevice device, out TerrazzoVulkan vulkan);

        [DllImport(Library)]
        internal static extern void terrazzo_vulkan_free(IntPtr vulkan);

        [DllImport(Library)]
        internal static extern TerrazzoStatus terrazzo_vulkan_draw(
            TerrazzoVulkan vulkan, TerrazzoWorld world, ref TerrazzoCamera camera, ref TerrazzoVulkanTarget target);

        internal static void Check(TerrazzoStatus status)
        {
            if (status != TerrazzoStatus.Ok) throw new TerrazzoException(status, FromUtf8(terrazzo_last_error()));
        }

        // If Mono's marshaller finds a call's second handle closed, it never releases the first.
        internal static void RequireOpen(SafeHandle handle, string name)
        {
            if (handle == null) throw new ArgumentNullException(name);
            if (handle.IsClosed) throw new ObjectDisposedException(name);
        }

        internal static byte[] ToUtf8(string text, string name)
        {
            if (text == null) throw new ArgumentNullException(name);
            if (text.IndexOf('\0') >= 0) throw new ArgumentException("The text holds a null character.", name);
            return Encoding.UTF8.GetBytes(text + '\0');
        }

        internal static string FromUtf8(IntPtr text)
        {
            int length = 0;
            while (Marshal.ReadByte(text, length) != 0) length++;
            var bytes = new byte[length];
            Marshal.Copy(text, bytes, 0, length);
            return Encoding.UTF8.GetString(bytes);
        }
    }
}

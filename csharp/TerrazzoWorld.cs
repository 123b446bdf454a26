using System;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Terrazzo
{
    /// <summary>Placed assets. One thread at a time may use a world.</summary>
    public sealed class TerrazzoWorld : SafeHandleZeroOrMinusOneIsInvalid
    {
        private TerrazzoWorld() : base(true) { }

        /// <summary>It is drawn by this many threads; 0 means one per core.</summary>
        public static TerrazzoWorld Create(int threads = 0)
        {
            Native.Check(Native.terrazzo_world_create(threads, out TerrazzoWorld world));
            return world;
        }

        public void SetBackend(TerrazzoBackend backend, int gpu = TerrazzoLibrary.AnyGpu) =>
            Native.Check(Native.terrazzo_world_set_backend(this, backend, gpu));

        public TerrazzoDeviceInfo Device
        {
            get
            {
                Native.Check(Native.terrazzo_world_device(this, out TerrazzoDeviceInfo info));
                return info;
            }
        }

        public TerrazzoObject Add(TerrazzoAsset asset)
        {
            Native.RequireOpen(asset, nameof(asset));
            Native.Check(Native.terrazzo_object_add(this, asset, out TerrazzoObject placed));
            return placed;
        }

        public void Remove(TerrazzoObject placed) => Native.Check(Native.terrazzo_object_remove(this, placed));

        public void SetTransform(TerrazzoObject placed, TerrazzoMatrix worldFromAsset) =>
            Native.Check(Native.terrazzo_object_set_transform(this, placed, ref worldFromAsset));

        public void SetVisible(TerrazzoObject placed, bool visible) =>
            Native.Check(Native.terrazzo_object_set_visible(this, placed, visible ? 1 : 0));

        public void SetOpacity(TerrazzoObject placed, double opacity) =>
            Native.Check(Native.terrazzo_object_set_opacity(this, placed, opacity));

        public void SetTime(TerrazzoObject placed, double seconds) =>
            Native.Check(Native.terrazzo_object_set_time(this, placed, seconds));

        public void SetClip(TerrazzoObject placed, string name) =>
            Native.Check(Native.terrazzo_object_set_clip(this, placed, Native.ToUtf8(name, nameof(name))));

        /// <summary>Composites the world over the target's colour, against its depth.</summary>
        public void Draw(TerrazzoCamera camera, TerrazzoTarget target) =>
            Native.Check(Native.terrazzo_world_draw(this, ref camera, ref target));

        /// <summary>Also writes depth, which is laid out as the target's and may be the target's own.</summary>
        public void DrawWithDepth(TerrazzoCamera camera, TerrazzoTarget target, IntPtr depth) =>
            Native.Check(Native.terrazzo_world_draw_with_depth(this, ref camera, ref target, depth));

        /// <summary>Draws into arrays whose rows have no gaps, with four bytes of RGBA for each pixel.</summary>
        public void Draw(TerrazzoCamera camera, int width, int height, byte[] rgba, float[] depth = null,
            TerrazzoDepth depthKind = TerrazzoDepth.Linear, bool writeDepth = false, bool bottomUp = false)
        {
            if (rgba == null) throw new ArgumentNullException(nameof(rgba));
            GCHandle pinnedColor = GCHandle.Alloc(rgba, GCHandleType.Pinned);
            GCHandle pinnedDepth = GCHandle.Alloc(depth, GCHandleType.Pinned);
            try
            {
                var stride = (UIntPtr)(4UL * (ulong)Math.Max(width, 0));
                var target = new TerrazzoTarget
                {
                    Width = width,
                    Height = height,
                    BottomUp = bottomUp ? 1 : 0,
                    Color = pinnedColor.AddrOfPinnedObject(),
                    ColorSize = (UIntPtr)(ulong)rgba.LongLength,
                    ColorStride = stride,
                    DepthKind = depthKind,
                    Depth = pinnedDepth.AddrOfPinnedObject(),
                    DepthSize = (UIntPtr)(4UL * (ulong)(depth?.LongLength ?? 0)),
                    DepthStride = stride,
                };
                if (writeDepth) DrawWithDepth(camera, target, target.Depth);
                else Draw(camera, target);
            }
            finally
            {
                pinnedColor.Free();
                pinnedDepth.Free();
            }
        }

        protected override bool ReleaseHandle()
        {
            Native.terrazzo_world_free(handle);
            return true;
        }
    }
}

using Microsoft.Win32.SafeHandles;

namespace Terrazzo
{
    /// <summary>A model or a scene. Any thread may use it, and its objects stay valid when it is disposed.</summary>
    public sealed class TerrazzoAsset : SafeHandleZeroOrMinusOneIsInvalid
    {
        private TerrazzoAsset() : base(true) { }

        /// <summary>Reads a model file, a scene file or a training run's folder.</summary>
        public static TerrazzoAsset Load(string path)
        {
            Native.Check(Native.terrazzo_asset_load(Native.ToUtf8(path, nameof(path)), out TerrazzoAsset asset));
            return asset;
        }

        public TerrazzoAssetInfo Info
        {
            get
            {
                Native.Check(Native.terrazzo_asset_info(this, out TerrazzoAssetInfo info));
                return info;
            }
        }

        protected override bool ReleaseHandle()
        {
            Native.terrazzo_asset_free(handle);
            return true;
        }
    }
}

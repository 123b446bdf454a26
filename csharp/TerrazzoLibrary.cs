namespace Terrazzo
{
    public static class TerrazzoLibrary
    {
        /// <summary>Stands for a GPU's number, to leave the choice to Terrazzo.</summary>
        public const int AnyGpu = -1;

        public static string Version => Native.FromUtf8(Native.terrazzo_version());

        /// <summary>Describes the Vulkan devices. A GPU's number is its place in the result.</summary>
        public static TerrazzoGpuInfo[] ListGpus()
        {
            Native.Check(Native.terrazzo_gpu_list(null, 0, out int count));
            var gpus = new TerrazzoGpuInfo[count];
            Native.Check(Native.terrazzo_gpu_list(gpus, gpus.Length, out count));
            return gpus;
        }
    }
}

// Uses the binding as an engine does. Its argument is a red square that fills the top right quarter of the picture.
using System;
using System.Linq;
using System.Runtime.InteropServices;
using Terrazzo;

static class Use
{
    const int Side = 8;
    const int TopRight = 1 * Side + 6;
    const int BottomLeft = 6 * Side + 1;
    const string Red = "255 0 0 255";
    const string Blue = "0 0 255 255";

    static readonly TerrazzoCamera Camera = new TerrazzoCamera
    {
        WorldFromCamera = TerrazzoMatrix.Identity,
        VerticalFov = Math.PI / 2,
        NearPlane = 0.5,
        FarPlane = double.PositiveInfinity,
    };

    [DllImport("csharp_engine")]
    static extern void startEngine(out TerrazzoVulkanDevice device, out TerrazzoVulkanImage image);

    [DllImport("csharp_engine")]
    static extern void readImageAndEndEngine(ref TerrazzoVulkanImage image, [Out] float[] pixels);

    static void Expect<T>(T actual, T expected)
    {
        if (!actual.Equals(expected)) throw new Exception($"got {actual}, not {expected}");
    }

    static T ExpectThrown<T>(Action action, string words) where T : Exception
    {
        try
        {
            action();
        }
        catch (T error) when (error.Message.Contains(words))
        {
            return error;
        }
        throw new Exception($"nothing was thrown about {words}");
    }

    static byte[] BlueImage() => Enumerable.Range(0, Side * Side * 4).Select(i => (byte)(i % 4 < 2 ? 0 : 255)).ToArray();

    static string PixelOf(byte[] rgba, int pixel) => string.Join(" ", rgba.Skip(4 * pixel).Take(4));

    static string Drawn(TerrazzoWorld world, int pixel, bool bottomUp = false)
    {
        byte[] rgba = BlueImage();
        world.Draw(Camera, Side, Side, rgba, bottomUp: bottomUp);
        return PixelOf(rgba, pixel);
    }

    static void MoveAndFade(TerrazzoWorld world, TerrazzoObject square)
    {
        Expect(Drawn(world, TopRight), Red);
        Expect(Drawn(world, BottomLeft), Blue);
        Expect(Drawn(world, TopRight, bottomUp: true), Blue);
        world.SetTransform(square, TerrazzoMatrix.Translation(-2, -2, 0));
        world.SetTime(square, 1);
        Expect(Drawn(world, BottomLeft), Red);
        world.SetOpacity(square, 0.2);
        Expect(Drawn(world, BottomLeft), "51 0 204 255");
        world.SetVisible(square, false);
        Expect(Drawn(world, BottomLeft), Blue);
        world.Remove(square);
        ExpectThrown<TerrazzoException>(() => world.Remove(square), "no object");
    }

    static void ReadAndWriteDepth(TerrazzoWorld world)
    {
        byte[] rgba = BlueImage();
        var depth = new float[Side * Side];
        depth[TopRight - 1] = 0.5f;
        world.Draw(Camera, Side, Side, rgba, depth, TerrazzoDepth.Reversed, writeDepth: true);
        Expect(PixelOf(rgba, TopRight - 1), Blue);
        Expect(PixelOf(rgba, TopRight), Red);
        Expect(Math.Round(depth[TopRight], 4), 0.25);
        Expect(depth[BottomLeft], 0f);
    }

    static void RefuseBadInput(TerrazzoWorld world, TerrazzoObject square)
    {
        var missing = ExpectThrown<TerrazzoException>(() => TerrazzoAsset.Load("añejo.ply"), "añejo.ply");
        Expect(missing.Status, TerrazzoStatus.ErrorFile);
        ExpectThrown<ArgumentException>(() => TerrazzoAsset.Load("a\0b"), "null character");
        ExpectThrown<ArgumentNullException>(() => world.Add(null), "asset");
        ExpectThrown<TerrazzoException>(() => world.SetClip(square, "walk"), "no clip");
        ExpectThrown<TerrazzoException>(() => world.Draw(Camera, Side, Side + 1, BlueImage()), "color_size");
        ExpectThrown<TerrazzoException>(() => world.Draw(Camera, Side, Side, BlueImage(), new float[3]), "depth_size");
        ExpectThrown<TerrazzoException>(() => world.Draw(Camera, Side, Side, BlueImage(), writeDepth: true), "depth");
    }

    static void ChooseDevices(TerrazzoWorld world)
    {
        TerrazzoGpuInfo[] gpus = TerrazzoLibrary.ListGpus();
        int lavapipe = Array.FindIndex(gpus, gpu => gpu.Kind == TerrazzoGpu.Software);
        Expect(gpus[lavapipe].Name.StartsWith("llvmpipe"), true);
        Expect(world.Device.Backend, TerrazzoBackend.Cpu);
        world.SetBackend(TerrazzoBackend.Gpu, lavapipe);
        Expect(world.Device.Name, gpus[lavapipe].Name);
    }

    static void DrawWithVulkan(TerrazzoWorld world)
    {
        startEngine(out TerrazzoVulkanDevice device, out TerrazzoVulkanImage image);
        Expect(TerrazzoVulkan.Needs(device.PhysicalDevice).BufferDeviceAddress, 1U);
        using (var vulkan = TerrazzoVulkan.Create(device))
        {
            vulkan.Draw(world, Camera, new TerrazzoVulkanTarget { Width = Side, Height = Side, Color = image });
        }
        var pixels = new float[Side * Side * 4];
        readImageAndEndEngine(ref image, pixels);
        byte[] rgba = pixels.Select(value => (byte)Math.Round(255 * value)).ToArray();
        Expect(PixelOf(rgba, TopRight), Red);
        Expect(PixelOf(rgba, BottomLeft), Blue);
    }

    static void Main(string[] paths)
    {
        var world = TerrazzoWorld.Create(2);
        var asset = TerrazzoAsset.Load(paths[0]);
        Expect(asset.Info.Max.Y, 2.0);
        TerrazzoObject square = world.Add(asset);
        asset.Dispose();
        ExpectThrown<ObjectDisposedException>(() => world.Add(asset), "");

        ReadAndWriteDepth(world);
        RefuseBadInput(world, square);
        DrawWithVulkan(world);
        MoveAndFade(world, square);
        ChooseDevices(world);
        world.Dispose();
        world.Dispose();
        ExpectThrown<ObjectDisposedException>(() => Drawn(world, 0), "");
        Console.WriteLine(TerrazzoLibrary.Version);
    }
}

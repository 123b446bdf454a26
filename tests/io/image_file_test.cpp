#include "terrazzo/io/image_file.h"

#include <ImfRgbaFile.h>
#include <ImfTiledRgbaFile.h>
#include <png.h>
#include <webp/encode.h>

#include <random>

#include "io/mesh_files.h"

namespace terrazzo::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

struct PngSource {
  int width = 2;
  int colorType = PNG_COLOR_TYPE_GRAY;
  int bitDepth = 8;
  Bytes row;
  int interlace = PNG_INTERLACE_NONE;
};

// One row, written by libpng itself. The palette is red that is half transparent, then blue.
Bytes makePng(PngSource source) {
  Bytes bytes;
  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, nullptr, nullptr);
  png_infop info = png_create_info_struct(png);
  const auto append = [](png_structp writer, png_bytep data, size_t size) {
    std::copy_n(data, size, std::back_inserter(*static_cast<Bytes*>(png_get_io_ptr(writer))));
  };
  png_set_write_fn(png, &bytes, append, nullptr);
  png_set_IHDR(png, info, source.width, 1, source.bitDepth, source.colorType, source.interlace, 0, 0);
  png_set_gAMA(png, info, 1);
  if (source.colorType == PNG_COLOR_TYPE_PALETTE) {
    const std::array<png_color, 2> palette{{{255, 0, 0}, {0, 0, 255}}};
    const png_byte alpha = 128;
    png_set_PLTE(png, info, palette.data(), palette.size());
    png_set_tRNS(png, info, &alpha, 1, nullptr);
  }
  png_write_info(png, info);
  png_bytep row = source.row.data();
  png_write_image(png, &row);
  png_write_end(png, nullptr);
  png_destroy_write_struct(&png, &info);
  return bytes;
}

Bytes makeWebp(const ByteImage& rgba) {
  uint8_t* data = nullptr;
  const size_t size = WebPEncodeLosslessRGBA(rgba.values.data(), rgba.width, rgba.height, 4 * rgba.width, &data);
  Bytes bytes(data, data + size);
  WebPFree(data);
  return bytes;
}

ByteImage noise(int width, int height) {
  std::mt19937 random(1);
  ByteImage image(width, height, 4);
  for (uint8_t& value : image.values) value = static_cast<uint8_t>(random() | 1);
  return image;
}

class ImageFile : public testing::Test {
 protected:
  Bytes saved(const char* name, const auto& image) const {
    writeImage(folder_ / name, image);
    const InputFile file(folder_ / name);
    return {file.bytes().begin(), file.bytes().end()};
  }

  TemporaryFolder folder_;
};

TEST_F(ImageFile, EveryKindOfPngBecomesRgbaAsStored) {
  const auto decoded = [](const PngSource& source) { return decodeImage(makePng(source)).values; };
  EXPECT_EQ(decoded({.row = {10, 200}}), (Bytes{10, 10, 10, 255, 200, 200, 200, 255}));
  EXPECT_EQ(decoded({.bitDepth = 1, .row = {0b01000000}}), (Bytes{0, 0, 0, 255, 255, 255, 255, 255}));
  EXPECT_EQ(decoded({.bitDepth = 16, .row = {64, 64, 255, 255}}), (Bytes{64, 64, 64, 255, 255, 255, 255, 255}));
  EXPECT_EQ(decoded({.colorType = PNG_COLOR_TYPE_GA, .row = {7, 0, 8, 9}}), (Bytes{7, 7, 7, 0, 8, 8, 8, 9}));
  EXPECT_EQ(decoded({.colorType = PNG_COLOR_TYPE_PALETTE, .row = {0, 1}}), (Bytes{255, 0, 0, 128, 0, 0, 255, 255}));
  EXPECT_EQ(decoded({.colorType = PNG_COLOR_TYPE_RGB, .row = {1, 2, 3, 4, 5, 6}, .interlace = PNG_INTERLACE_ADAM7}),
            (Bytes{1, 2, 3, 255, 4, 5, 6, 255}));
}

TEST_F(ImageFile, PngAndWebpAreLossless) {
  const ByteImage image = noise(13, 7);
  for (const Bytes& bytes : {saved("a.PNG", image), makeWebp(image)}) {
    EXPECT_EQ(decodeImage(bytes), image);
    EXPECT_EQ(imageSize(bytes), (ImageSize{13, 7}));
  }
  EXPECT_THAT(decodeImage(saved("grey.png", rowOfPixels(1, {9}))).values, ElementsAre(9, 9, 9, 255));
  EXPECT_THAT(decodeImage(saved("rgb.png", rowOfPixels(3, {1, 2, 3}))).values, ElementsAre(1, 2, 3, 255));
}

TEST_F(ImageFile, JpegKeepsColourAndLeavesAlphaOut) {
  const auto near = [](int value) { return testing::AllOf(testing::Ge(value - 2), testing::Le(value + 2)); };
  EXPECT_THAT(decodeImage(saved("a.jpg", rowOfPixels(4, {200, 100, 50, 7}))).values,
              ElementsAre(near(200), near(100), near(50), 255));
  EXPECT_THAT(decodeImage(saved("b.jpeg", rowOfPixels(1, {90}))).values,
              ElementsAre(near(90), near(90), near(90), 255));
}

TEST_F(ImageFile, ContentDecidesTheFormat) {
  writeFile(folder_ / "really-png.jpg", makePng({.row = {10, 200}}));
  EXPECT_EQ(readImage(folder_ / "really-png.jpg").values[4], 200);
  EXPECT_THAT(errorOf([&] { readImage(folder_.write("text.png", "hello")); }), HasSubstr("text.png: not a PNG"));
}

TEST_F(ImageFile, ImagesCutShortAreRefused) {
  const ByteImage image = noise(24, 24);
  for (const Bytes& bytes : {saved("a.png", image), saved("a.jpg", image), makeWebp(image)}) {
    for (size_t length = 0; length + 4 < bytes.size(); length += 7) {
      EXPECT_THROW(decodeImage(ByteView(bytes).first(length)), Error) << length << " of " << bytes.size();
    }
  }
  const Bytes exr = saved("a.exr", FloatImage(24, 24, 3));
  for (size_t length = 0; length < exr.size(); length += 7) {
    EXPECT_THROW(readExr(folder_.write("cut.exr", asText(exr).substr(0, length))), FileError) << length;
  }
}

TEST_F(ImageFile, SideIsLimited) {
  EXPECT_EQ(decodeImage(makePng({.width = kMaxImageSide, .row = Bytes(kMaxImageSide)})).width, kMaxImageSide);
  const Bytes wide = makePng({.width = kMaxImageSide + 1, .row = Bytes(kMaxImageSide + 1)});
  EXPECT_THAT(errorOf([&] { decodeImage(wide); }), HasSubstr("16385x1"));
}

TEST_F(ImageFile, ExrKeepsEveryBit) {
  for (const int channels : {1, 3, 4}) {
    FloatImage image(5, 19, channels);
    for (size_t i = 0; i < image.values.size(); ++i) image.values[i] = 1e6F / static_cast<float>(i) - 1e4F;
    writeImage(folder_ / "a.exr", image);
    EXPECT_EQ(readExr(folder_ / "a.exr"), image);
  }
}

// tinyexr wrote this one pixel of half floats.
TEST_F(ImageFile, ExrChannelsAgreeWithAnotherWriter) {
  EXPECT_THAT(readExr(sourcePath("tests/io/files/tinyexr-half.exr")).values, ElementsAre(0.25F, 2, -8));
}

// A smooth ramp, which lossy compression changes little. Its data window does not start at the origin.
struct ExrRamp {
  static constexpr int kWidth = 40;
  static constexpr int kHeight = 70;
  static constexpr int kLeft = -3;
  static constexpr int kTop = -5;

  explicit ExrRamp(Imf::Compression compression) {
    header.dataWindow() = {{kLeft, kTop}, {kLeft + kWidth - 1, kTop + kHeight - 1}};
    header.compression() = compression;
    for (int y = 0; y < kHeight; ++y) {
      for (int x = 0; x < kWidth; ++x) {
        const Imf::Rgba& pixel = pixels.emplace_back(0.5F + x / 128.0F, 0.25F + y / 128.0F, 0.75F);
        values.insert(values.end(), {pixel.r, pixel.g, pixel.b});
      }
    }
  }

  const Imf::Rgba* origin() const { return &pixels[-kTop * kWidth - kLeft]; }

  Imf::Header header{kWidth, kHeight};
  std::vector<Imf::Rgba> pixels;
  std::vector<float> values;
};

TEST_F(ImageFile, ExrWithDwaCompressionIsRead) {
  const std::string path = folder_ / "dwa.exr";
  for (const Imf::Compression compression : {Imf::DWAA_COMPRESSION, Imf::DWAB_COMPRESSION}) {
    const ExrRamp ramp(compression);
    {
      Imf::RgbaOutputFile file(path.c_str(), ramp.header, Imf::WRITE_RGB);
      file.setFrameBuffer(ramp.origin(), 1, ExrRamp::kWidth);
      file.writePixels(ExrRamp::kHeight);
    }
    EXPECT_THAT(readExr(path).values, testing::Pointwise(testing::FloatNear(0.02F), ramp.values));
  }
}

TEST_F(ImageFile, TiledExrIsRead) {
  const std::string path = folder_ / "tiled.exr";
  const ExrRamp ramp(Imf::PIZ_COMPRESSION);
  {
    Imf::TiledRgbaOutputFile file(path.c_str(), ramp.header, Imf::WRITE_RGB, 16, 32, Imf::ONE_LEVEL);
    file.setFrameBuffer(ramp.origin(), 1, ExrRamp::kWidth);
    file.writeTiles(0, file.numXTiles() - 1, 0, file.numYTiles() - 1);
  }
  const FloatImage image = readExr(path);
  EXPECT_EQ(image.width, ExrRamp::kWidth);
  EXPECT_EQ(image.values, ramp.values);
}

TEST_F(ImageFile, ExrHeaderIsCheckedBeforeMemoryIsTaken) {
  const std::string good(asText(saved("a.exr", FloatImage(2, 2, 1))));
  const size_t window = good.find("box2i") + sizeof("box2i");  // the data window's size, then its four bounds
  const auto errorWith = [&](size_t offset, std::string_view bytes) {
    const std::string bad = std::string(good).replace(offset, bytes.size(), bytes);
    return errorOf([&] { readExr(folder_.write("bad.exr", bad)); });
  };
  EXPECT_THAT(errorWith(0, "text"), HasSubstr("bad.exr: not an EXR image"));
  EXPECT_THAT(errorWith(5, "\x10"), HasSubstr("multi-part and deep EXR images are not supported"));
  EXPECT_THAT(errorWith(window, "\xFF\xFF\xFF\x7F"), HasSubstr("bad EXR image: its header is cut short"));
  EXPECT_THAT(errorWith(window + 16, "\xFF\xFF\xFF\x0F"), HasSubstr("2x268435456"));
}

TEST_F(ImageFile, IdsAreWholeOrRefused) {
  IdImage ids(2, 1, 1);
  ids.values = {0x4040, 0xFF00};
  const ByteImage scaled = decodeImage(saved("ids.png", ids));
  EXPECT_EQ(scaled.values[0], 64);
  EXPECT_EQ(scaled.values[4], 254);

  ids.values[1] = 70000;
  EXPECT_THAT(errorOf([&] { writeImage(folder_ / "ids.png", ids); }), HasSubstr("ids.png: id 70000 does not fit"));
  EXPECT_EQ(readImage(folder_ / "ids.png"), scaled);
  writeImage(folder_ / "ids.exr", ids);
  EXPECT_THAT(readExr(folder_ / "ids.exr").values, ElementsAre(0x4040, 70000));
}

TEST_F(ImageFile, UnknownExtensionListsTheKnownOnes) {
  EXPECT_THAT(errorOf([&] { writeImage(folder_ / "a.gif", noise(1, 1)); }), HasSubstr("must end in .png or .jpg"));
  EXPECT_FALSE(std::filesystem::exists(folder_ / "a.gif"));
}

using RealDataImages = RealDataTest;

TEST_F(RealDataImages, PhotographIsRead) {
  const ByteImage image = readImage(data("photos/castle/images/0000.jpg"));
  EXPECT_EQ(image.width, 768);
  EXPECT_EQ(image.height, 512);
}

}  // namespace
}  // namespace terrazzo::test

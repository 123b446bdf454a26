#include "terrazzo/io/formats/sog/sog.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numbers>

#include "terrazzo/core/parallel.h"
#include "terrazzo/io/formats/common/splat_asset.h"
#include "terrazzo/io/formats/sog/files.h"
#include "terrazzo/io/formats/sog/layout.h"
#include "terrazzo/io/image_file.h"

namespace terrazzo {
namespace {

using sog::kPaletteColumns;

constexpr size_t kMaxPaletteRows = 4096;  // of version 3; earlier ones have a quarter of that
constexpr int kHighestStoredDegree = 4;

// An image of one colour packs into a few bytes, so a tiny file could ask for any amount of memory.
// Real models take more than five bytes a splat.
constexpr size_t kSplatsAlwaysAllowed = size_t{1} << 20;
constexpr size_t kMaxSplatsPerByte = 4;
constexpr size_t kMaxTexelsPerSplat = 4;  // padding to a square power of two stays below this

// The value of each byte. Later versions store these tables; version 1's ranges are spread into them.
using Codebook = std::array<float, 256>;
using Codebooks = std::array<Codebook, 4>;  // for red, green, blue and alpha

Codebook spread(double low, double high) {
  Codebook values{};
  for (size_t byte = 0; byte < values.size(); ++byte) values[byte] = glm::mix(low, high, byte / 255.0);
  return values;
}

Codebook storedCodebook(const JsonField& field) {
  Codebook values{};
  const std::vector<JsonField> items = field.items(values.size());
  for (size_t byte = 1; byte < values.size(); ++byte) values[byte] = items[byte].number();
  // Early writers left the first entry null.
  values[0] = items[0].json().is_null() ? values[1] + (values[1] - values[255]) / 255 : items[0].number();
  return values;
}

Codebooks codebooksOf(const JsonField& section, int64_t version, size_t channels) {
  Codebooks books{};
  if (version >= 2) {
    books.fill(storedCodebook(section["codebook"]));
    for (size_t byte = 0; byte < books[3].size(); ++byte) {
      // Version 3's opacities pass 1, so they become logits later.
      books[3][byte] = version == 2 ? logitFromOpacity(byte / 255.0F) : byte * byte / (204.0F * 204);
    }
  } else if (section["mins"].json().is_number()) {
    books.fill(spread(section["mins"].number(), section["maxs"].number()));
  } else {
    const std::vector<double> lows = section["mins"].numbers(channels);
    const std::vector<double> highs = section["maxs"].numbers(channels);
    for (size_t channel = 0; channel < channels; ++channel) books[channel] = spread(lows[channel], highs[channel]);
  }
  return books;
}

Vec3 lookUp(const Codebooks& books, const uint8_t* texel) {
  return {books[0][texel[0]], books[1][texel[1]], books[2][texel[2]]};
}

// Alpha names the largest component, which is left out.
Quat unpackRotation(const uint8_t* texel) {
  const int omitted = texel[3] - sog::kFirstQuatTag;
  if (omitted < 0) return {1, 0, 0, 0};
  Vec4 wxyz(0);
  for (int i = 0; i < 3; ++i) wxyz[i < omitted ? i : i + 1] = (texel[i] / 255.0 - 0.5) * std::numbers::sqrt2;
  wxyz[omitted] = std::sqrt(std::max(0.0F, 1 - glm::dot(wxyz, wxyz)));
  return {wxyz[0], wxyz[1], wxyz[2], wxyz[3]};
}

// Version 3 stores the axis, with a length of 1 for a half turn.
Quat unpackExponentialMap(const uint8_t* texel) {
  const Vec3d axis = (Vec3d(texel[0], texel[1], texel[2]) - 128.0) / 127.0;
  const double length = glm::length(axis);
  return length == 0 ? Quat(1, 0, 0, 0) : Quat(glm::angleAxis(std::numbers::pi * length, axis / length));
}

bool isAntialiased(const JsonField& meta) {
  if (const auto model = meta.find("model")) return model->string() == "antialiased";
  const auto flag = meta.find("antialias");
  return flag && flag->boolean();
}

// The decoded images of a model, each large enough for what is looked up in it.
class Planes {
 public:
  enum Plane { kMeansLow, kMeansHigh, kScales, kQuats, kSh0, kCentroids, kLabels };

  Planes(const sog::Files& files, const JsonField& meta, size_t count) {
    std::vector<std::string> names;
    const auto addNames = [&](std::string_view section, size_t images) {
      for (const JsonField& name : meta[section]["files"].items(images)) names.push_back(name.string());
    };
    addNames("means", 2);
    for (const char* section : {"scales", "quats", "sh0"}) addNames(section, 1);
    if (meta.find("shN")) addNames("shN", 2);

    std::vector<Bytes> encoded;
    size_t bytes = 0;
    for (const std::string& name : names) {
      sog::namingEntry(name, [&] {
        const Bytes& image = encoded.emplace_back(files.read(name));
        const ImageSize size = imageSize(image);
        encoded.size() - 1 == kCentroids ? checkPalette(size) : checkPerSplat(size, count);
        bytes += image.size();
      });
    }
    if (count > std::max(kSplatsAlwaysAllowed, kMaxSplatsPerByte * bytes)) {
      throw Error(
          fmt::format("claims {} splats in {} bytes, past the limit of {} a byte", count, bytes, kMaxSplatsPerByte));
    }
    images_.resize(names.size());
    parallelTasks(names.size(), [&](size_t plane, int) {
      images_[plane] = sog::namingEntry(names[plane], [&] { return decodeImage(encoded[plane]); });
    });
  }

  int shDegree() const { return shDegree_; }
  const uint8_t* texel(Plane plane, size_t index) const { return &images_[plane].values[4 * index]; }

  // The texels of the splat's higher SH. Rows hold whole entries, so entries lie end to end.
  const uint8_t* centroid(size_t splat, int64_t version) const {
    const uint8_t* digits = texel(kLabels, splat);
    const size_t label = digits[0] + 256 * digits[1] + (version >= 3 ? 65536 * digits[2] : 0);
    if (label >= kPaletteColumns * images_[kCentroids].height) throw Error("a splat's SH label is outside the palette");
    return texel(kCentroids, label * (shCoefficientCount(shDegree_) - 1));
  }

 private:
  static void checkPerSplat(const ImageSize& size, size_t count) {
    const size_t texels = static_cast<size_t>(size.width) * size.height;
    if (texels >= count && texels <= std::max(kSplatsAlwaysAllowed, kMaxTexelsPerSplat * count)) return;
    throw Error(fmt::format("an image of {}x{} does not fit {} splats", size.width, size.height, count));
  }

  void checkPalette(const ImageSize& size) {
    for (int degree = 1; degree <= kHighestStoredDegree; ++degree) {
      if (size.width == static_cast<int>(kPaletteColumns) * (shCoefficientCount(degree) - 1)) shDegree_ = degree;
    }
    if (shDegree_ == 0 || static_cast<size_t>(size.height) > kMaxPaletteRows) {
      throw Error(fmt::format("the SH palette is {}x{}, but must be 192, 512, 960 or 1536 wide and at most {} high",
                              size.width, size.height, kMaxPaletteRows));
    }
  }

  std::vector<ByteImage> images_;
  int shDegree_ = 0;
};

Gaussians decode(const sog::Files& files, const JsonField& meta, std::vector<std::string>& warnings) {
  const int64_t version = meta.find("version") ? meta["version"].integer(1, 3) : 1;
  const JsonField countField = version >= 2 ? meta["count"] : meta["means"]["shape"].items(2)[0];
  const size_t count = countField.integer(0, int64_t{kMaxImageSide} * kMaxImageSide);
  const std::vector<double> lows = meta["means"]["mins"].numbers(3);
  const std::vector<double> highs = meta["means"]["maxs"].numbers(3);
  const Codebooks scales = codebooksOf(meta["scales"], version, 3);
  const Codebooks colors = codebooksOf(meta["sh0"], version, 4);
  const Codebooks higherSh = meta.find("shN") ? codebooksOf(meta["shN"], version, 3) : Codebooks{};
  if (const auto encoding = meta["quats"].find("encoding"); encoding && encoding->string() != "quaternion_packed") {
    encoding->fail("must be 'quaternion_packed'");
  }

  const Planes planes(files, meta, count);
  warnings = shDegreeWarnings(planes.shDegree());
  Gaussians gaussians{.shDegree = std::min(planes.shDegree(), kMaxShDegree), .antialiased = isAntialiased(meta)};
  gaussians.resize(count);
  parallelRanges(count, kSplatsPerTask, [&](size_t begin, size_t end) {
    for (size_t splat = begin; splat < end; ++splat) {
      for (int axis = 0; axis < 3; ++axis) {
        const int step =
            256 * planes.texel(Planes::kMeansHigh, splat)[axis] + planes.texel(Planes::kMeansLow, splat)[axis];
        const double logarithm = glm::mix(lows[axis], highs[axis], step / 65535.0);
        gaussians.positions[splat][axis] = std::copysign(std::expm1(std::abs(logarithm)), logarithm);
      }
      gaussians.logScales[splat] = lookUp(scales, planes.texel(Planes::kScales, splat));
      gaussians.rotations[splat] =
          (version >= 3 ? unpackExponentialMap : unpackRotation)(planes.texel(Planes::kQuats, splat));
      gaussians.opacityLogits[splat] = colors[3][planes.texel(Planes::kSh0, splat)[3]];
      const std::span<Vec3> sh = gaussians.shOf(splat);
      sh[0] = lookUp(colors, planes.texel(Planes::kSh0, splat));
      if (sh.size() == 1) continue;
      const uint8_t* centroid = planes.centroid(splat, version);
      for (size_t i = 1; i < sh.size(); ++i) sh[i] = lookUp(higherSh, centroid + 4 * (i - 1));
    }
  });
  if (version >= 3) convertLinearOpacities(gaussians.opacityLogits, warnings);
  return gaussians;
}

}  // namespace

bool looksLikeSog(const InputFile& file) {
  if (looksLikeZip(file.bytes())) return true;
  const std::string text = openingText(file.bytes());
  const auto has = [&](std::string_view key) { return text.find(key) != std::string::npos; };
  return text.starts_with('{') && (has("\"codebook\"") || (has("\"means\"") && has("\"mins\"")));
}

Gaussians decodeSog(const InputFile& file) {
  const sog::Files files(file);
  const Json meta = files.meta();
  std::vector<std::string> ignored;  // each of a streamed model's files would repeat them
  return decode(files, JsonField(meta), ignored);
}

Asset readSog(const InputFile& file) {
  const sog::Files files(file);
  const Json meta = files.meta();
  std::vector<std::string> warnings;
  Gaussians gaussians = decode(files, JsonField(meta), warnings);
  Asset asset = splatAsset(std::move(gaussians), std::move(warnings));
  for (const char* key : {"blind", "extras"}) {
    if (meta.contains(key)) asset.unread.push_back(fmt::format("'{}'", key));
  }
  return asset;
}

}  // namespace terrazzo

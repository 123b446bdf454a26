#include "terrazzo/io/formats/sog/encode.h"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <nlohmann/json.hpp>

#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/spatial_order.h"
#include "terrazzo/core/version.h"
#include "terrazzo/io/codecs/codecs.h"
#include "terrazzo/io/formats/common/splat_packing.h"
#include "terrazzo/io/formats/common/splat_writing.h"
#include "terrazzo/io/formats/sog/k_means.h"
#include "terrazzo/io/formats/sog/layout.h"
#include "terrazzo/io/formats/sog/quantizer.h"
#include "terrazzo/io/formats/sog/sog.h"
#include "terrazzo/io/support/text.h"
#include "terrazzo/io/support/zip_archive.h"

namespace terrazzo {
namespace sog {
namespace {

using Meta = nlohmann::ordered_json;
using Texel = glm::u8vec4;

constexpr size_t kUnorderedRun = 4;     // a finer order packs no better
constexpr size_t kMaxSide = 16380;      // WebP's limit, rounded down to a multiple of four
constexpr float kLowestLogScale = -30;  // JSON has no -infinity for a flat splat

// Weights each splat by how much its error shows: its opacity times its width. Area would be right for one distance,
// but large splats tend to lie far away. The weights are clamped, so that no splat dominates or is ignored.
std::vector<float> importances(const Gaussians& splats) {
  constexpr float kLogRange = 4;
  constexpr float kMinOpacity = 0.02F;
  std::vector<float> values(splats.size());
  double logSum = 0;
  for (size_t splat = 0; splat < splats.size(); ++splat) {
    const Vec3 logs = glm::max(splats.logScales[splat], kLowestLogScale);
    values[splat] = (logs.x + logs.y + logs.z - std::min({logs.x, logs.y, logs.z})) / 2;
    logSum += values[splat];
  }
  const float typical = logSum / std::max<size_t>(splats.size(), 1);
  for (size_t splat = 0; splat < splats.size(); ++splat) {
    values[splat] = std::exp(std::clamp(values[splat] - typical, -kLogRange, kLogRange)) *
                    std::max(opacityFromLogit(splats.opacityLogits[splat]), kMinOpacity);
  }
  return values;
}

// One codebook for the three channels of some colours or scales.
class Codebook {
 public:
  Codebook(size_t count, float lowest, const auto& valueAt, const auto& weightAt)
      : lowest_(lowest), quantizer_(histogramOf(count, valueAt, weightAt)) {}

  const auto& levels() const { return quantizer_.levels(); }
  size_t clipped() const { return clipped_; }
  Texel texel(const Vec3& value, uint8_t alpha = 255) const {
    const Vec3 kept = inRange(value);
    return {quantizer_.byteOf(kept.x), quantizer_.byteOf(kept.y), quantizer_.byteOf(kept.z), alpha};
  }

 private:
  Vec3 inRange(const Vec3& value) const { return glm::clamp(value, lowest_, kMaxQuantized); }

  Histogram histogramOf(size_t count, const auto& valueAt, const auto& weightAt) {
    Histogram histogram;
    for (size_t i = 0; i < count; ++i) {
      const Vec3 value = valueAt(i);
      const Vec3 kept = inRange(value);
      for (int channel = 0; channel < 3; ++channel) {
        histogram.add(kept[channel], weightAt(i));
        if (kept[channel] != value[channel]) ++clipped_;
      }
    }
    return histogram;
  }

  float lowest_;
  size_t clipped_ = 0;
  Quantizer quantizer_;
};

ByteImage imageOf(size_t width, size_t height, size_t count, const auto& texelAt) {
  ByteImage image(width, height, 4);
  // Opaque throughout, an image needs no bits for alpha.
  for (size_t i = count; i < width * height; ++i) image.values[4 * i + 3] = 255;
  parallelRanges(count, kSplatsPerTask, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      const Texel texel = texelAt(i);
      std::memcpy(&image.values[4 * i], &texel, sizeof texel);
    }
  });
  return image;
}

// One key of meta.json, and the images that it names.
struct Section {
  std::string key;
  Meta meta = Meta::object();
  std::vector<std::pair<std::string, ByteImage>> images;
  Losses losses;
};

class Encoder {
 public:
  Encoder(const Gaussians& splats, std::span<const uint32_t> order, const ProgressListener& listener)
      : splats_(splats), listener_(listener), order_(order), weights_(importances(splats)) {}

  std::vector<Section> sections() const {
    std::vector parts{&Encoder::means, &Encoder::scales, &Encoder::quats, &Encoder::baseColors};
    if (splats_.shDegree > 0) parts.push_back(&Encoder::higherSh);
    std::vector<Section> result(parts.size());
    parallelTasks(parts.size(), [&](size_t part, int) { result[part] = (this->*parts[part])(); });
    return result;
  }

 private:
  ByteImage perSplat(const auto& texelOf) const {
    const auto roundUp = [](double side) { return std::max<size_t>(4, 4 * std::ceil(side / 4)); };
    const size_t width = roundUp(std::sqrt(order_.size()));
    return imageOf(width, roundUp(static_cast<double>(order_.size()) / width), order_.size(),
                   [&](size_t place) { return texelOf(order_[place]); });
  }

  Codebook perSplatCodebook(float lowest, const auto& valueOf) const {
    return {splats_.size(), lowest, valueOf, [&](size_t splat) { return weights_[splat]; }};
  }

  Section means() const {
    const auto logarithm = [](const Vec3d& point) { return glm::sign(point) * glm::log(glm::abs(point) + 1.0); };
    Box box;
    for (const Vec3& position : splats_.positions) box.add(position);
    if (box.empty()) box.add(Vec3d(0));
    const Vec3d low = logarithm(box.min);
    const Vec3d high = logarithm(box.max);
    const Vec3d step = glm::max((high - low) / 65535.0, std::numeric_limits<double>::min());

    std::vector<glm::u16vec3> steps(splats_.size());
    std::atomic<size_t> displaced = 0;
    parallelRanges(steps.size(), kSplatsPerTask, [&](size_t begin, size_t end) {
      for (size_t splat = begin; splat < end; ++splat) {
        const Vec3d position = splats_.positions[splat];
        const Vec3d exact = (logarithm(position) - low) / step;
        steps[splat] = exact + 0.5;
        const Vec3d shift = (Vec3d(steps[splat]) - exact) * step * (glm::abs(position) + 1.0);
        const Vec3& logs = splats_.logScales[splat];
        if (glm::length(shift) > std::exp(std::max({logs.x, logs.y, logs.z}))) ++displaced;
      }
    });

    Section section{"means", {{"mins", {low.x, low.y, low.z}}, {"maxs", {high.x, high.y, high.z}}}};
    for (const int shift : {0, 8}) {
      const auto byteOf = [&](size_t splat) { return Texel(glm::ivec3(steps[splat]) >> shift & 255, 255); };
      section.images.emplace_back(shift == 0 ? "means_l" : "means_u", perSplat(byteOf));
    }
    // Any capture has some specks that are smaller than a step.
    if (displaced > splats_.size() / 20) {
      section.losses.leftOut.push_back(fmt::format(
          "16-bit positions move {} splats by more than their size; crop the model or split it", displaced.load()));
    }
    return section;
  }

  Section scales() const {
    const Codebook book = perSplatCodebook(kLowestLogScale, [&](size_t splat) { return splats_.logScales[splat]; });
    Section section{"scales", {{"codebook", book.levels()}}, {}, {.clipped = {{"scale", book.clipped()}}}};
    section.images.emplace_back("scales", perSplat([&](size_t splat) { return book.texel(splats_.logScales[splat]); }));
    return section;
  }

  Section quats() const {
    const auto texelOf = [&](size_t splat) {
      const SmallestThree three = SmallestThree::of(wxyzOf(splats_.rotations[splat]));
      Texel texel(0, 0, 0, kFirstQuatTag + three.omitted);
      for (int i = 0; i < 3; ++i) texel[i] = nearestStep((three.rest[i] + 1) * 127.5F, 255);
      return texel;
    };
    Section section{"quats"};
    section.images.emplace_back("quats", perSplat(texelOf));
    return section;
  }

  Section baseColors() const {
    const Codebook book = perSplatCodebook(-kMaxQuantized, [&](size_t splat) { return splats_.shOf(splat)[0]; });
    const auto texelOf = [&](size_t splat) {
      return book.texel(splats_.shOf(splat)[0], byteFromLogit(splats_.opacityLogits[splat]));
    };
    Section section{"sh0", {{"codebook", book.levels()}}, {}, {.clipped = {{"color", book.clipped()}}}};
    section.images.emplace_back("sh0", perSplat(texelOf));
    return section;
  }

  Section higherSh() const {
    constexpr size_t kSmallPalette = 1024;
    const size_t colors = splats_.shCount() - 1;
    const size_t limit = std::clamp(std::bit_floor(splats_.size()), kSmallPalette, kMaxPaletteSize);
    const Rows rows{splats_.sh.empty() ? nullptr : &splats_.sh[1].x, 3 * splats_.shCount(), 3 * colors};
    const Clusters clusters = kMeans(rows, weights_, limit, listener_);

    // Entries are numbered as the image first uses them, so that near splats have near labels, which pack well.
    constexpr uint32_t kUnused = std::numeric_limits<uint32_t>::max();
    std::vector<uint32_t> entryOfCluster(limit, kUnused);
    std::vector<Vec3> palette;
    std::vector<float> weights;
    for (const uint32_t splat : order_) {
      uint32_t& entry = entryOfCluster[clusters.labels[splat]];
      if (entry == kUnused) {
        entry = weights.size();
        weights.push_back(0);
        const float* values = &clusters.centroids[clusters.labels[splat] * rows.dimensions];
        for (size_t i = 0; i < rows.dimensions; i += 3) palette.emplace_back(values[i], values[i + 1], values[i + 2]);
      }
      weights[entry] += weights_[splat];
    }

    const Codebook book(
        palette.size(), -kMaxQuantized, [&](size_t i) { return palette[i]; },
        [&](size_t i) { return weights[i / colors]; });
    const auto labelOf = [&](size_t splat) {
      const uint32_t entry = entryOfCluster[clusters.labels[splat]];
      return Texel(entry & 255, entry >> 8, 0, 255);
    };
    const size_t height = std::max<size_t>(1, (weights.size() + kPaletteColumns - 1) / kPaletteColumns);
    Section section{"shN", {{"count", weights.size()}, {"bands", splats_.shDegree}, {"codebook", book.levels()}}};
    section.losses.clipped["sh"] = book.clipped();
    section.images.emplace_back("shN_centroids", imageOf(kPaletteColumns * colors, height, palette.size(),
                                                         [&](size_t i) { return book.texel(palette[i]); }));
    section.images.emplace_back("shN_labels", perSplat(labelOf));
    return section;
  }

  const Gaussians& splats_;
  const ProgressListener& listener_;
  std::span<const uint32_t> order_;  // the splat at each texel
  std::vector<float> weights_;
};

}  // namespace

std::vector<ZipEntry> encode(const Gaussians& splats, std::span<const uint32_t> order, const std::string& prefix,
                             const ProgressListener& listener, Losses& losses) {
  if (splats.size() > kMaxSide * kMaxSide)
    throw Error(fmt::format("a SOG holds at most {} splats", kMaxSide * kMaxSide));
  Meta meta{
      {"version", 2}, {"asset", {{"generator", fmt::format("Terrazzo {}", version())}}}, {"count", splats.size()}};
  if (splats.antialiased) meta["model"] = "antialiased";
  std::vector<Section> sections = Encoder(splats, order, listener).sections();
  std::vector<ZipEntry> files{{std::string(kMetaName)}};
  std::vector<const ByteImage*> images;
  for (Section& section : sections) {
    for (const auto& [name, image] : section.images) {
      files.push_back({prefix + name + ".webp"});
      section.meta["files"].push_back(files.back().name);
      images.push_back(&image);
    }
    meta[section.key] = section.meta;
    std::ranges::move(section.losses.leftOut, std::back_inserter(losses.leftOut));
    losses.clipped.merge(section.losses.clipped);
  }
  try {
    const std::string text = meta.dump();
    files[0].bytes.assign(text.begin(), text.end());
  } catch (const Meta::type_error&) {
    throw Error("its name must be UTF-8, since the images are named after it");
  }

  Progress progress(listener, "Packing images", images.size());
  parallelTasks(images.size(), [&](size_t image, int) {
    files[image + 1].bytes = encodeWebp(*images[image]);
    progress.advance();
  });
  return files;
}

}  // namespace sog

Losses writeSog(OutputFile& file, std::span<const Instance> instances, const SaveOptions& options) {
  Losses losses;
  const SharedModel model = onlySplats(instances, "a SOG", losses);

  // "a.meta.json" names "a.scales.webp", so that models can share a folder.
  const std::string name = file.path().filename().string();
  const bool bundled = !lowerCase(name).ends_with(sog::kMetaName);
  const std::string prefix = bundled ? "" : name.substr(0, name.size() - sog::kMetaName.size());
  const auto& splats = std::get<Gaussians>(*model);
  const std::vector<ZipEntry> files =
      sog::encode(splats, spatialOrder(splats.positions, sog::kUnorderedRun), prefix, options.progress, losses);
  if (bundled) {
    file.write(zipped(files));
  } else {
    file.write(files.front().bytes);
    for (const ZipEntry& image : std::span(files).subspan(1)) file.writeBeside(image.name, image.bytes);
  }
  return losses;
}

}  // namespace terrazzo

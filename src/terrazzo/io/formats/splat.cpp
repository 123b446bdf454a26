#include "terrazzo/io/formats/splat.h"

#include <fmt/format.h>

#include "terrazzo/core/memory.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/io/formats/common/splat_asset.h"
#include "terrazzo/io/formats/common/splat_packing.h"
#include "terrazzo/io/formats/common/splat_writing.h"
#include "terrazzo/io/support/binary.h"

namespace terrazzo {
namespace {

struct Record {
  Vec3 position;
  Vec3 scale;
  glm::u8vec4 rgba;
  glm::u8vec4 wxyz;
};
static_assert(sizeof(Record) == 32);

// The format has no signature. But a scale is never negative, and seven in eight random records have one that is.
void requirePlausible(ByteView bytes) {
  constexpr size_t kFewestToJudge = 8;
  constexpr size_t kMostToJudge = 1024;
  const size_t count = std::min(kMostToJudge, bytes.size() / sizeof(Record));
  size_t plausible = 0;
  for (size_t splat = 0; splat < count; ++splat) {
    if (glm::all(glm::greaterThanEqual(storedAt<Record>(&bytes[splat * sizeof(Record)]).scale, Vec3(0)))) ++plausible;
  }
  if (count >= kFewestToJudge && 2 * plausible < count)
    throw Error("is no .splat, or is damaged: most of its scales are negative or NaN");
}

}  // namespace

Asset readSplat(const InputFile& file) {
  const ByteView bytes = file.bytes();
  if (bytes.size() % sizeof(Record) != 0) {
    throw Error(fmt::format("is cut short, or no .splat: its {} bytes are not a multiple of 32", bytes.size()));
  }
  requirePlausible(bytes);
  Gaussians gaussians;
  gaussians.resize(bytes.size() / sizeof(Record));
  parallelRanges(gaussians.size(), kSplatsPerTask, [&](size_t begin, size_t end) {
    for (size_t splat = begin; splat < end; ++splat) {
      const auto record = storedAt<Record>(&bytes[splat * sizeof(Record)]);
      gaussians.positions[splat] = record.position;
      gaussians.logScales[splat] = glm::log(record.scale);
      gaussians.rotations[splat] = quatFromWxyz(Vec4(record.wxyz) / 128.0F - 1.0F);
      gaussians.opacityLogits[splat] = logitFromByte(record.rgba.a);
      gaussians.sh[splat] = dcFromColor(Vec3(record.rgba) / 255.0F);
    }
  });
  return splatAsset(std::move(gaussians));
}

Losses writeSplat(OutputFile& file, std::span<const Instance> instances, const SaveOptions& /*options*/) {
  Losses losses;
  const SharedModel model = onlySplats(instances, "a .splat file", losses);
  const auto& gaussians = std::get<Gaussians>(*model);
  if (gaussians.size() == 0) throw Error("there are no splats to write, and a .splat file cannot be empty");
  if (gaussians.shDegree > 0)
    losses.leftOut.emplace_back("higher SH are left out: a .splat file has one colour a splat");
  if (gaussians.antialiased)
    losses.leftOut.emplace_back("the anti-aliased mode is left out: a .splat file has no flags");
  Bytes bytes;
  resizeLarge(bytes, gaussians.size() * sizeof(Record));
  packInParallel(gaussians.size(), kSplatsPerTask, losses, [&](size_t begin, size_t end) {
    Clips clips;
    for (size_t splat = begin; splat < end; ++splat) {
      Record record{.position = gaussians.positions[splat], .scale = glm::exp(gaussians.logScales[splat])};
      const Vec3 color = colorFromDc(gaussians.shOf(splat)[0]);
      for (int channel = 0; channel < 3; ++channel)
        record.rgba[channel] = nearestByte(255 * color[channel], clips.color);
      record.rgba.a = byteFromLogit(gaussians.opacityLogits[splat]);
      const Vec4 wxyz = glm::normalize(wxyzOf(gaussians.rotations[splat]));
      for (int i = 0; i < 4; ++i) record.wxyz[i] = nearestStep(128 * wxyz[i] + 128, 255);
      std::memcpy(&bytes[splat * sizeof record], &record, sizeof record);
    }
    return clips;
  });
  file.write(bytes);
  return losses;
}

}  // namespace terrazzo

#include "terrazzo/io/splat.h"

#include <fmt/core.h>

#include "terrazzo/core/parallel.h"
#include "terrazzo/io/binary.h"
#include "terrazzo/io/splat_asset.h"
#include "terrazzo/io/splat_packing.h"

namespace terrazzo {
namespace {

constexpr size_t kSplatsPerTask = 8192;

struct Record {
  Vec3 position;
  Vec3 scale;
  glm::u8vec4 rgba;
  glm::u8vec4 wxyz;
};
static_assert(sizeof(Record) == 32);

}  // namespace

Asset readSplat(const InputFile& file) {
  const ByteView bytes = file.bytes();
  if (bytes.size() % sizeof(Record) != 0) {
    throw Error(fmt::format("is cut short, or no .splat: its {} bytes are not a multiple of 32", bytes.size()));
  }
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

}  // namespace terrazzo

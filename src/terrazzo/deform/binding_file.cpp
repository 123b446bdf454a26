#include "terrazzo/deform/binding_file.h"

#include <fmt/format.h>

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/core/finite.h"
#include "terrazzo/io/support/safetensors.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo {
namespace {

constexpr const char* kBindingFormat = "terrazzo binding";
constexpr std::array<const char*, std::variant_size_v<Model>> kKindNames{"gaussians", "mesh", "points",
                                                                         "triangle_splats"};

// A hash would refuse a model that another maths library decodes a last bit differently. So the centres are summed in
// runs, with weights that tell their order, and the sums are compared to within rounding.
std::vector<Vec3d> signatureOf(const Model& model) {
  constexpr size_t kRun = 64;
  std::vector<Vec3d> sums((elementCount(model) + kRun - 1) / kRun, Vec3d(0));
  for (size_t element = 0; element < elementCount(model); ++element) {
    const Vec3d center = elementCenter(model, element);
    if (isFinite(center)) sums[element / kRun] += center * (static_cast<double>(element % kRun + 1) / (kRun * kRun));
  }
  return sums;
}

template <class Point>
bool agreeWithinRounding(const std::vector<Point>& first, const std::vector<Point>& second) {
  constexpr double kRounding = 1e-6;
  double largest = 0;
  for (const Vec3d point : first) largest = std::max(largest, glm::length(point));
  return std::ranges::equal(first, second,
                            [&](const Vec3d& a, const Vec3d& b) { return glm::distance(a, b) <= kRounding * largest; });
}

void checkModel(const TensorFile& file, const Model& model) {
  const std::string has = fmt::format("{} {}", elementCount(model), kKindNames.at(model.index()));
  if (file.text("model") != has) {
    throw Error(fmt::format("was made for another model: {}, not '{}'", excerpt(file.text("model")), has));
  }
  if (!agreeWithinRounding(signatureOf(model), file.values<Vec3d>("model.signature", "F64"))) {
    throw Error("was made for another model: its splats lie elsewhere, or in another order");
  }
}

std::shared_ptr<const Proxy> proxyOf(const TensorFile& file, std::shared_ptr<const Proxy> expected) {
  std::vector<Vec3> positions = file.values<Vec3>("proxy.positions", "F32");
  std::vector<Triangle> faces = file.values<Triangle>("proxy.faces", "U32");
  if (!expected) return std::make_shared<const Proxy>(std::move(positions), std::move(faces));
  if (positions.size() != expected->positions().size()) {
    throw Error(fmt::format("was made for another proxy: one of {} vertices, not {}", positions.size(),
                            expected->positions().size()));
  }
  if (faces != expected->faces() || !agreeWithinRounding(expected->positions(), positions)) {
    throw Error("was made for another proxy: its faces or its shape differ");
  }
  return expected;
}

}  // namespace

void saveBinding(const std::filesystem::path& path, const Binding& binding) {
  const Model& model = *binding.model();
  const Proxy& proxy = binding.proxy();
  const std::vector<Vec3d> signature = signatureOf(model);
  std::vector<uint32_t> faces;
  std::vector<Vec2> shares;
  for (const SurfacePoint& point : binding.points()) {
    faces.push_back(point.face);
    shares.push_back(point.shares);
  }
  const size_t elements = elementCount(model);
  const std::array tensors{tensorOf("model.signature", "F64", {signature.size(), 3}, signature),
                           tensorOf("proxy.positions", "F32", {proxy.positions().size(), 3}, proxy.positions()),
                           tensorOf("proxy.faces", "U32", {proxy.faces().size(), 3}, proxy.faces()),
                           tensorOf("points.faces", "U32", {elements, binding.pointsEach()}, faces),
                           tensorOf("points.shares", "F32", {elements, binding.pointsEach(), 2}, shares)};
  saveTensors(path, tensors,
              {{"format", kBindingFormat},
               {"version", std::to_string(kBindingFileVersion)},
               {"model", fmt::format("{} {}", elements, kKindNames.at(model.index()))}});
}

Binding loadBinding(const std::filesystem::path& path, SharedModel model, std::shared_ptr<const Proxy> proxy,
                    const LoadContext& context) {
  const TensorFile file(path, context);
  file.requireFormat(kBindingFormat, kBindingFileVersion);
  return namingFile(path, [&] {
    validate(*model);
    checkModel(file, *model);
    const std::vector<uint32_t> faces = file.values<uint32_t>("points.faces", "U32");
    const std::vector<Vec2> shares = file.values<Vec2>("points.shares", "F32");
    if (faces.size() != shares.size()) throw Error("is damaged at 'points.shares'");
    std::vector<SurfacePoint> points(faces.size());
    for (size_t i = 0; i < points.size(); ++i) points[i] = {faces[i], shares[i]};
    return Binding(model, proxyOf(file, proxy), std::move(points));
  });
}

}  // namespace terrazzo

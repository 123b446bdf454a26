#include "terrazzo/io/formats/obj/materials.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "terrazzo/core/alpha.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/formats/common/texture_images.h"
#include "terrazzo/io/formats/obj/mtl.h"
#include "terrazzo/io/formats/obj/statements.h"
#include "terrazzo/io/image_file.h"
#include "terrazzo/io/support/linked_file.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo::obj {
namespace {

namespace fs = std::filesystem;
using SharedImage = std::shared_ptr<const ByteImage>;

constexpr float kDefaultGrey = 0.8F;

// `names` is one name that may have spaces or, by the specification, a list.
std::vector<fs::path> findLibraries(const InputFile& file, std::string_view names, std::vector<std::string>& warnings) {
  std::vector<fs::path> found;
  const auto find = [&](std::string_view name, bool warn) {
    try {
      found.push_back(findLinkedFile(file.path().parent_path(), unquoted(name), file.context()));
    } catch (const Error& error) {
      if (warn) warnings.push_back(fmt::format("material file {} is left out: {}", excerpt(name), error.what()));
    }
  };
  std::string_view rest = names;
  const bool isList = lowerCase(takeWord(rest)).ends_with(".mtl") && !rest.empty();
  find(names, !isList);
  if (isList && found.empty()) {
    for (std::string_view name; !(name = takeWord(names)).empty();) find(name, true);
  }
  return found;
}

MtlLibrary readLibraries(const Geometry& geometry, const InputFile& file, std::vector<std::string>& warnings) {
  MtlLibrary library;
  std::set<std::string_view> seen;
  for (const std::string& names : geometry.materialLibraries) {
    if (!seen.insert(names).second) continue;
    for (const fs::path& path : findLibraries(file, names, warnings)) readMtl(path, file.context(), library);
  }
  return library;
}

Texture requestTexture(const TextureMap& map, TextureImages& images) {
  if (map.file.empty()) return {};
  Texture texture = map.sampling;
  texture.image = images.requestFile(map.folder, map.file);
  return texture;
}

// Returns the larger width and the larger height, unless one long row and one long column would then make a vast
// square.
ImageSize canvasFor(const ByteImage& first, const ByteImage& second) {
  const int width = std::max(first.width, second.width);
  const int height = std::max(first.height, second.height);
  if (static_cast<size_t>(width) * height <= kSmallTexture) return {width, height};
  const ByteImage& larger = first.values.size() >= second.values.size() ? first : second;
  return {larger.width, larger.height};
}

// `color` with the alpha of `mask`, or its grey if it has no alpha, at the finer of their sizes.
ByteImage withOpacity(const ByteImage& color, const ByteImage& mask) {
  const int channel = hasAlpha(mask) ? 3 : 0;
  const auto [width, height] = canvasFor(color, mask);
  ByteImage merged(width, height, 4);
  for (int y = 0; y < merged.height; ++y) {
    for (int x = 0; x < merged.width; ++x) {
      const auto nearest = [&](const ByteImage& image) {
        return image.pixel(x * image.width / merged.width, y * image.height / merged.height);
      };
      std::copy_n(nearest(color), 3, merged.pixel(x, y));
      merged.pixel(x, y)[3] = nearest(mask)[channel];
    }
  }
  return merged;
}

// A Material has one image for colour and alpha. Each pair is merged once.
class OpacityMerger {
 public:
  void merge(const Texture& opacity, Texture& color) {
    if (opacity.image == color.image) return;  // this means its alpha, never its grey
    if (!color) {
      color = opacity;
      color.image = white_;
    }
    SharedImage& merged = merged_[{color.image, opacity.image}];
    if (!merged) merged = std::make_shared<const ByteImage>(withOpacity(*color.image, *opacity.image));
    color.image = merged;
  }

 private:
  static SharedImage whitePixel() {
    ByteImage image(1, 1, 4);
    std::ranges::fill(image.values, 255);
    return std::make_shared<const ByteImage>(std::move(image));
  }

  SharedImage white_ = whitePixel();
  std::map<std::pair<SharedImage, SharedImage>, SharedImage> merged_;
};

const TextureMap& normalMapOf(const MtlMaterial& source) {
  return source.normalMap.file.empty() ? source.bumpMap : source.normalMap;
}

// Normals mostly point out of the surface, so their image is blue. One of heights is grey, or a copy of the colours.
bool holdsNormals(const ByteImage& image) {
  Vec3d sum(0);
  for (size_t i = 0; i < image.values.size(); i += 4)
    sum += Vec3d(image.values[i], image.values[i + 1], image.values[i + 2]);
  const Vec3d mean = sum / (127.5 * image.width * image.height) - 1.0;
  return mean.z > 0.5 && glm::length(Vec2d(mean)) < mean.z / 2;
}

// Blender wrote most OBJ files, so this inverts the conventions of its exporter.
Material convertFactors(const MtlMaterial& source, float defaultGrey) {
  // MeshLab writes "Tr 1" for opaque, and nobody exports an invisible material.
  const float opacity = source.opacity.value_or(source.transparency >= 1 ? 1 : 1 - source.transparency);
  const float glossiness = std::sqrt(std::clamp(source.shininess / kMirrorShininess, 0.0F, 1.0F));
  const bool glows = source.emissive != Vec3(0) || !source.emissiveMap.file.empty();  // an unlit material cannot
  return {.shading = source.isUnlit && !glows ? Shading::Unlit : Shading::Lit,
          .alphaMode = opacity < 1 ? AlphaMode::Blend : AlphaMode::Opaque,
          .twoSided = true,
          .baseColor = glm::clamp(Vec4(source.diffuse.value_or(Vec3(defaultGrey)), opacity), 0.0F, 1.0F),
          .metallic = std::clamp(source.metallic, 0.0F, 1.0F),
          .roughness = std::clamp(source.roughness.value_or(1 - glossiness), 0.0F, 1.0F),
          .emissive = glm::max(source.emissive, 0.0F),
          .normalScale = normalMapOf(source).bumpScale};
}

// A material's maps. Once the images are read, those that failed are empty.
struct Textures {
  Texture diffuse;
  Texture opacity;
  Texture emissive;
  Texture normal;
};

bool loaded(const Texture& texture) { return texture && !texture.image->empty(); }

// Counts the texels of the images that OpacityMerger will make. A few images can be paired in very many ways.
size_t mergedTexels(std::span<const Textures> materials) {
  std::set<std::pair<SharedImage, SharedImage>> pairs;
  size_t texels = 0;
  for (const Textures& textures : materials) {
    const SharedImage& mask = textures.opacity.image;
    const SharedImage color = loaded(textures.diffuse) ? textures.diffuse.image : nullptr;
    if (!loaded(textures.opacity) || color == mask || !pairs.emplace(color, mask).second) continue;
    const auto [width, height] = canvasFor(color ? *color : *mask, *mask);
    texels += static_cast<size_t>(width) * height;
  }
  return texels;
}

void applyTextures(const Textures& textures, OpacityMerger& merger, Material& material) {
  if (loaded(textures.diffuse)) {
    material.baseColorTexture = textures.diffuse;
    material.baseColor = Vec4(Vec3(1), material.baseColor.a);  // beside a map, Kd is a stand-in for it
  }
  if (loaded(textures.opacity)) {
    merger.merge(textures.opacity, material.baseColorTexture);
    material.alphaMode = AlphaMode::Blend;
  }
  if (loaded(textures.emissive)) {
    material.emissiveTexture = textures.emissive;
    if (material.emissive == Vec3(0)) material.emissive = Vec3(1);
  }
  if (loaded(textures.normal) && holdsNormals(*textures.normal.image)) material.normalTexture = textures.normal;
}

}  // namespace

std::vector<Material> readMaterials(const Geometry& geometry, const InputFile& file,
                                    std::vector<std::string>& warnings) {
  const size_t warningsBefore = warnings.size();
  MtlLibrary library = readLibraries(geometry, file, warnings);
  const bool allFilesFound = warnings.size() == warningsBefore;

  TextureImages images(file.context());
  std::vector<Textures> textures;
  std::vector<Material> materials;
  for (const Geometry::Surface& surface : geometry.surfaces) {
    if (allFilesFound && !surface.material.empty() && !library.contains(surface.material)) {
      warnings.push_back(fmt::format("material {} is not defined", excerpt(surface.material)));
    }
    const MtlMaterial& source = library[surface.material];
    materials.push_back(convertFactors(source, geometry.colors.empty() ? kDefaultGrey : 1));
    materials.back().name = surface.material;
    textures.push_back({requestTexture(source.diffuseMap, images), requestTexture(source.opacityMap, images),
                        requestTexture(source.emissiveMap, images), requestTexture(normalMapOf(source), images)});
  }
  images.readAll(warnings);
  if (!images.reserve(mergedTexels(textures), "opacity maps", warnings)) {
    for (Textures& maps : textures) maps.opacity = {};
  }
  OpacityMerger merger;
  for (size_t i = 0; i < materials.size(); ++i) applyTextures(textures[i], merger, materials[i]);
  return materials;
}

}  // namespace terrazzo::obj

#include "terrazzo/io/formats/ply/textures.h"

#include <algorithm>
#include <bit>
#include <map>
#include <unordered_map>
#include <utility>

#include "terrazzo/core/alpha.h"
#include "terrazzo/io/formats/common/polygon.h"
#include "terrazzo/io/formats/common/texture_files.h"
#include "terrazzo/io/formats/common/texture_images.h"

namespace terrazzo::ply {
namespace {

std::vector<std::string> textureNames(const Header& header) {
  std::vector<std::string> names;
  for (std::string_view comment : header.comments) {
    if (takeWord(comment) == "texturefile") names.emplace_back(trim(comment));
  }
  return names;
}

// Blender and others put the coordinates on the vertices.
std::vector<FaceTexture> readFromVertices(const Reader& reader, const Element& vertices, const Mesh& mesh) {
  for (const auto& [uName, vName] : {std::pair("s", "t"), {"u", "v"}, {"texture_u", "texture_v"}}) {
    const auto u = vertices.find(uName);
    const auto v = vertices.find(vName);
    if (!u || !v) continue;
    std::vector<Vec2> uvs(vertices.count);
    reader.read(vertices, [&](const Block& block) {
      for (size_t row = 0; row < block.count; ++row)
        uvs[block.first + row] = {block.columns[*u].values[row], block.columns[*v].values[row]};
    });
    std::vector<FaceTexture> faces;
    faces.reserve(mesh.size());
    for (const Triangle& triangle : mesh.triangles)
      faces.push_back({{uvs[triangle.x], uvs[triangle.y], uvs[triangle.z]}, 0});
    return faces;
  }
  return {};
}

// Cuts the polygon as addPolygon() did.
void addFace(std::span<const double> corners, std::span<const double> uvs, double image, const Mesh& mesh,
             std::vector<FaceTexture>& faces) {
  if (corners.size() < 3) return;
  std::vector<Vec3d> outline;
  for (const double corner : corners) outline.emplace_back(mesh.positions[static_cast<size_t>(corner)]);
  const bool usable = uvs.size() == 2 * corners.size() && image >= 0 && image < INT32_MAX;
  const auto at = [&](size_t corner) { return Vec2(uvs[2 * corner], uvs[2 * corner + 1]); };
  for (const Triangle& cut : corners.size() == 3 ? std::vector{Triangle(0, 1, 2)} : triangulatePolygon(outline)) {
    faces.push_back(usable ? FaceTexture{{at(cut.x), at(cut.y), at(cut.z)}, static_cast<int32_t>(image)}
                           : FaceTexture{});
  }
}

std::vector<FaceTexture> readFromFaces(const Reader& reader, const Element& faces, size_t cornerColumn, size_t uvColumn,
                                       const Mesh& mesh) {
  const auto image = faces.find("texnumber");
  std::vector<std::vector<FaceTexture>> pieces((faces.count + kBlockRecords - 1) / kBlockRecords);
  reader.read(faces, [&](const Block& block) {
    std::span<const double> corners = block.columns[cornerColumn].values;
    std::span<const double> uvs = block.columns[uvColumn].values;
    for (size_t row = 0; row < block.count; ++row) {
      const auto take = [&](std::span<const double>& rest, size_t column) {
        const size_t length = block.columns[column].lengths[row];
        return std::exchange(rest, rest.subspan(length)).first(length);
      };
      addFace(take(corners, cornerColumn), take(uvs, uvColumn), image ? block.columns[*image].values[row] : 0, mesh,
              pieces[block.first / kBlockRecords]);
    }
  });
  std::vector<FaceTexture> whole;
  for (const auto& piece : pieces) whole.insert(whole.end(), piece.begin(), piece.end());
  return whole;
}

// The given faces, with a vertex for each different pair of a vertex and its coordinates.
Mesh partOf(const Mesh& whole, const Textures& textures, std::span<const size_t> faces) {
  using Corner = std::pair<uint32_t, uint64_t>;
  const auto hash = [](const Corner& corner) { return corner.second * 1'000'003 + corner.first; };
  std::unordered_map<Corner, uint32_t, decltype(hash)> vertexOf(faces.size());
  Mesh part{.material = whole.material};
  for (const size_t face : faces) {
    Triangle& triangle = part.triangles.emplace_back();
    for (int corner = 0; corner < 3; ++corner) {
      const uint32_t old = whole.triangles[face][corner];
      const Vec2 uv = textures.faces[face].corners[corner];
      const auto [entry, isNew] = vertexOf.try_emplace({old, std::bit_cast<uint64_t>(uv)}, part.positions.size());
      triangle[corner] = entry->second;
      if (!isNew) continue;
      part.positions.push_back(whole.positions[old]);
      part.uvs[0].emplace_back(uv.x, 1 - uv.y);
      if (!whole.normals.empty()) part.normals.push_back(whole.normals[old]);
      if (!whole.colors.empty()) part.colors.push_back(whole.colors[old]);
    }
    if (!whole.faceColors.empty()) part.faceColors.push_back(whole.faceColors[face]);
  }
  return part;
}

// Colours under a texture tint it. White ones are only there because other faces have colours.
void setTexture(Mesh& part, std::shared_ptr<const ByteImage> image, bool seeThrough) {
  const auto isWhite = [](const Vec4& color) { return color == Vec4(1); };
  if (std::ranges::all_of(part.colors, isWhite) && std::ranges::all_of(part.faceColors, isWhite)) {
    part.colors.clear();
    part.faceColors.clear();
    part.material = {.twoSided = true};
  }
  if (seeThrough) part.material.alphaMode = AlphaMode::Blend;
  part.material.baseColorTexture.image = std::move(image);
}

}  // namespace

Textures readTextures(const Reader& reader, const Element& faces, size_t cornerColumn, const Mesh& mesh) {
  Textures textures{textureNames(reader.header())};
  if (textures.names.empty()) return textures;
  const auto list = holdsStrips(faces) ? std::nullopt : faces.findList("texcoord");
  textures.faces = list ? readFromFaces(reader, faces, cornerColumn, *list, mesh)
                        : readFromVertices(reader, *reader.header().find("vertex"), mesh);
  return textures;
}

void applyTextures(const Textures& textures, const InputFile& model, Asset& asset) {
  if (textures.names.empty()) return;
  if (textures.faces.empty()) return asset.warnings.push_back("its texture is left out: it has no coordinates");
  std::map<int32_t, std::vector<size_t>> facesOfImage;
  for (size_t face = 0; face < textures.faces.size(); ++face) {
    const int32_t image = textures.faces[face].image;
    facesOfImage[image < std::ssize(textures.names) ? image : -1].push_back(face);
  }
  TextureImages files(model.context());
  std::map<int32_t, std::shared_ptr<const ByteImage>> images;
  for (const auto& entry : facesOfImage) {
    if (entry.first < 0) continue;
    const std::string& name = textures.names[entry.first];
    images[entry.first] = files.requestFile(model.path().parent_path(), name);
  }
  files.readAll(asset.warnings);

  const SharedModel whole = asset.parts.front().model;
  asset.parts.clear();
  for (const auto& [number, faces] : facesOfImage) {
    Mesh part = partOf(std::get<Mesh>(*whole), textures, faces);
    if (const auto& image = images[number]; image && !image->empty()) setTexture(part, image, hasAlpha(*image));
    asset.parts.push_back({.model = share(std::move(part))});
  }
}

std::vector<Instance> withPlainColorsAsTextures(std::span<const Instance> instances) {
  std::vector<Instance> changed(instances.begin(), instances.end());
  const auto isTextured = [](const Instance& instance) {
    const auto* mesh = std::get_if<Mesh>(instance.model.get());
    return mesh != nullptr && mesh->material.baseColorTexture;
  };
  if (std::ranges::none_of(instances, isTextured)) return changed;
  const auto white = std::make_shared<ByteImage>(1, 1, 4);
  std::ranges::fill(white->values, 255);
  for (Instance& instance : changed) {
    const auto* mesh = std::get_if<Mesh>(instance.model.get());
    if (mesh == nullptr || isTextured(instance) || mesh->material.shading != Shading::Lit) continue;
    if (!mesh->colors.empty() || !mesh->faceColors.empty() || Vec3(mesh->material.baseColor) == Vec3(1)) continue;
    Mesh textured = *mesh;
    textured.uvs[0].assign(mesh->positions.size(), Vec2(0.5F));
    textured.material.baseColorTexture = {white};
    instance.model = share(std::move(textured));
  }
  return changed;
}

Textures writeTextures(OutputFile& file, std::span<const Instance> instances, std::vector<std::string>& lost) {
  TextureFiles files(file);
  Textures textures;
  size_t faces = 0;
  bool resampled = false;
  for (const Instance& instance : instances) {
    const auto* mesh = std::get_if<Mesh>(instance.model.get());
    if (mesh == nullptr) continue;
    const size_t first = std::exchange(faces, faces + mesh->size());
    const Texture& texture = mesh->material.baseColorTexture;
    const std::vector<Vec2> uvs = imageCoordinates(*mesh, texture);
    if (uvs.empty()) continue;
    const TextureFiles::Written& image = files.addBaseColor(mesh->material);
    if (image.number == textures.names.size()) textures.names.push_back(image.name);
    resampled = resampled || texture.nearest || texture.wrapU != Wrap::Repeat || texture.wrapV != Wrap::Repeat;
    const bool mirrored = glm::determinant(Mat3d(instance.worldFromModel)) < 0;
    textures.faces.resize(first);
    for (Triangle triangle : mesh->triangles) {
      if (mirrored) std::swap(triangle.y, triangle.z);
      textures.faces.push_back(
          {{uvs[triangle.x], uvs[triangle.y], uvs[triangle.z]}, static_cast<int32_t>(image.number)});
    }
  }
  if (!textures.names.empty()) textures.faces.resize(faces);
  if (resampled) lost.emplace_back("textures now repeat plainly, and are magnified smoothly");
  return textures;
}

}  // namespace terrazzo::ply

#include "terrazzo/io/formats/stl.h"

#include <fmt/format.h>
#include <meshoptimizer.h>

#include <algorithm>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/io/formats/common/plain_mesh.h"
#include "terrazzo/io/support/binary.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo {
namespace {

constexpr size_t kTitleSize = 80;
constexpr size_t kHeaderSize = kTitleSize + 4;
constexpr size_t kFacetSize = 50;  // a normal, three corners and 16 spare bits

size_t declaredFacets(ByteView bytes) {
  return bytes.size() < kHeaderSize ? 0 : storedAt<uint32_t>(bytes.data() + kTitleSize);
}

bool hasBinarySize(ByteView bytes) { return bytes.size() == kHeaderSize + kFacetSize * declaredFacets(bytes); }

// Many binary files start with "solid" too.
bool isText(ByteView bytes) {
  const std::string opening = lowerCase(openingText(bytes));
  const auto has = [&](std::string_view word) { return opening.find(word) != std::string::npos; };
  return opening.starts_with("solid") && (has("facet") || has("endsolid")) && !hasBinarySize(bytes);
}

// The spare bits hold five bits a channel. Materialise Magics names a default colour in the title, puts red lowest and
// clears the top bit of a facet with its own colour. VisCAM and SolidView put blue lowest, and set that bit.
std::vector<Vec4> facetColors(ByteView bytes, size_t facets) {
  constexpr std::string_view kTag = "COLOR=";
  const size_t tag = asText(bytes.first(kTitleSize - 4)).find(kTag);
  const bool magics = tag != std::string_view::npos;
  const Vec4 standard(magics ? Vec3(storedAt<glm::u8vec3>(bytes.data() + tag + kTag.size())) / 255.0F : Vec3(1), 1);
  std::vector<Vec4> colors;
  for (size_t facet = 0; facet < facets; ++facet) {
    const auto bits = storedAt<uint16_t>(bytes.data() + kHeaderSize + kFacetSize * (facet + 1) - 2);
    if ((bits >> 15 == 1) == magics) continue;
    const Vec3 rising = Vec3(bits & 31, bits >> 5 & 31, bits >> 10 & 31) / 31.0F;
    colors.resize(facets, standard);
    colors[facet] = Vec4(magics ? rising : Vec3(rising.z, rising.y, rising.x), 1);
  }
  // Exporters fill these bits with one constant, and a part drawn unlit in one colour would show no shape.
  if (std::ranges::all_of(colors, [&](const Vec4& color) { return color == colors.front(); })) colors.clear();
  return colors;
}

Mesh readBinary(ByteView bytes) {
  if (bytes.size() < kHeaderSize) throw Error("is cut short, or is no STL file");
  const size_t facets = declaredFacets(bytes);
  if (const size_t held = (bytes.size() - kHeaderSize) / kFacetSize; held < facets) {
    throw Error(fmt::format("is cut short, or is no STL file: it holds {} of {} triangles", held, facets));
  }
  Mesh mesh{.positions = std::vector<Vec3>(3 * facets), .faceColors = facetColors(bytes, facets)};
  for (size_t corner = 0; corner < mesh.positions.size(); ++corner) {
    mesh.positions[corner] =
        storedAt<Vec3>(bytes.data() + kHeaderSize + corner / 3 * kFacetSize + (corner % 3 + 1) * sizeof(Vec3));
  }
  return mesh;
}

Vec3 takeCorner(std::string_view& text) {
  Vec3 corner;
  for (int axis = 0; axis < 3; ++axis) {
    const std::string_view word = takeWord(text);
    const std::optional<double> number = parseNumber(word);
    if (!number) throw Error(word.empty() ? "is cut short" : "a vertex has " + excerpt(word) + " for a number");
    corner[axis] = static_cast<float>(*number);
  }
  return corner;
}

// Stored normals are often wrong or no numbers, so only the corners are read.
Mesh readText(std::string_view text) {
  Mesh mesh;
  size_t corners = 0;
  bool closed = false;
  for (std::string word; !(word = lowerCase(takeWord(text))).empty();) {
    if (word == "solid" || word == "endsolid") {
      closed = word == "endsolid";
      takeLine(text);  // its name, which may be any words
    } else if (word == "vertex") {
      mesh.positions.push_back(takeCorner(text));
      ++corners;
      closed = false;
    } else if (word == "endfacet" && std::exchange(corners, 0) != 3) {
      throw Error("a facet has other than three corners");
    }
  }
  if (!closed || corners != 0) throw Error("is cut short: it has no 'endsolid'");
  return mesh;
}

// Makes triangles of each three positions.
void weld(Mesh& mesh) {
  const size_t corners = mesh.positions.size();
  if (corners > INT32_MAX) throw Error(fmt::format("{} corners are more than the limit of {}", corners, INT32_MAX));
  if (corners == 0) return;
  std::vector<uint32_t> vertexOf(corners);
  std::vector<Vec3> vertices(
      meshopt_generateVertexRemap(vertexOf.data(), nullptr, corners, mesh.positions.data(), corners, sizeof(Vec3)));
  for (size_t corner = 0; corner < corners; ++corner) vertices[vertexOf[corner]] = mesh.positions[corner];
  for (size_t i = 0; i < corners; i += 3) mesh.triangles.emplace_back(vertexOf[i], vertexOf[i + 1], vertexOf[i + 2]);
  mesh.positions = std::move(vertices);
}

}  // namespace

bool looksLikeStl(const InputFile& file) {
  return isText(file.bytes()) || (declaredFacets(file.bytes()) > 0 && hasBinarySize(file.bytes()));
}

Asset readStl(const InputFile& file) {
  Mesh mesh = isText(file.bytes()) ? readText(DecodedText(file.bytes()).view()) : readBinary(file.bytes());
  weld(mesh);
  Asset asset = plainMeshAsset(std::move(mesh));
  asset.up = {0, 0, 1};  // as on a printer's bed
  return asset;
}

}  // namespace terrazzo

#include "terrazzo/io/formats/off/off.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "terrazzo/core/error.h"
#include "terrazzo/io/formats/common/plain_mesh.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo {
namespace {

constexpr Vec4 kUncolored{-1};  // white, once the scale of the others is known

// [ST][C][N][4][n]OFF
struct Keyword {
  bool uvs = false;
  bool colors = false;
  bool normals = false;
  bool homogeneous = false;
  bool dimension = false;  // it comes before the counts
};

// Removes comments and empty lines from the start of `text`.
void skipBlank(std::string_view& text) {
  for (;; takeLine(text)) {
    text.remove_prefix(std::min(text.find_first_not_of(" \t\n\v\f\r"), text.size()));
    if (!text.starts_with('#')) return;
  }
}

// ModelNet's files have the counts right after the keyword, with no space.
std::optional<Keyword> takeKeyword(std::string_view& text) {
  skipBlank(text);
  const size_t length = std::min(text.substr(0, 9).find("OFF"), text.substr(0, 9).find("off"));
  if (length == std::string_view::npos) return std::nullopt;
  const std::string_view prefix = text.substr(0, length);
  const std::string_view rest = text.substr(length + 3);
  if (prefix.find_first_not_of("STCN4nc") != std::string_view::npos || rest.find_first_of(" \t\r\n#0123456789") != 0) {
    return std::nullopt;
  }
  text = rest;
  const auto has = [&](const char* letters) { return prefix.find_first_of(letters) != std::string_view::npos; };
  return Keyword{has("S"), has("Cc"), has("N"), has("4"), has("n")};
}

// The numbers of one record after another: a line of text, or as many big-endian words as are asked for.
class Records {
 public:
  explicit Records(std::string_view text)
      : whole_(text), rest_(text), keyword_(takeKeyword(rest_).value_or(Keyword{})) {
    std::string_view after = rest_;
    binary_ = lowerCase(takeWord(after)) == "binary";
    if (!binary_) return;
    const size_t lineEnd = after.find('\n');
    rest_ = lineEnd == std::string_view::npos ? "" : after.substr(lineEnd + 1);
  }

  const Keyword& keyword() const { return keyword_; }

  // A record takes at least two bytes.
  void requireRoomFor(size_t records) const {
    if (records > (rest_.size() + 1) / 2)
      throw Error(fmt::format("is cut short: it cannot hold {} vertices and faces", records));
  }

  // Of vertices and faces. Some files leave out that of edges, which nothing uses.
  std::pair<size_t, size_t> takeCounts() {
    const size_t first = keyword_.dimension ? 1 : 0;
    numbers_.clear();
    if (binary_) addWords<int32_t>(first + 3);
    while (numbers_.size() < first + 2) addLine();
    if (first == 1 && numbers_[0] != 3) fail(fmt::format("its vertices have {} dimensions, not 3", numbers_[0]));
    return {asCount(numbers_[first]), asCount(numbers_[first + 1])};
  }

  std::span<const double> takeVertex(size_t fewest) {
    numbers_.clear();
    binary_ ? addWords<float>(fewest + (keyword_.colors ? 4 : 0)) : addLine();
    if (numbers_.size() < fewest)
      fail(fmt::format("a vertex has {} of the {} numbers needed", numbers_.size(), fewest));
    return numbers_;
  }

  // Its corners, and what follows them.
  std::pair<std::span<const double>, std::span<const double>> takeFace() {
    numbers_.clear();
    binary_ ? addWords<int32_t>(1) : addLine();
    const size_t corners = asCount(numbers_[0]);
    if (binary_) {
      addWords<int32_t>(corners + 1);
      const size_t channels = asCount(numbers_.back());
      numbers_.pop_back();
      addWords<float>(channels);
    }
    if (numbers_.size() <= corners) fail(fmt::format("a face has {} of its {} corners", numbers_.size() - 1, corners));
    return {std::span(numbers_).subspan(1, corners), std::span(numbers_).subspan(1 + corners)};
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    if (binary_) throw Error(cause);
    size_t line = 0;
    for (std::string_view before(whole_.data(), lastWord_.data() + 1); !before.empty(); ++line) takeLine(before);
    throw Error(fmt::format("line {}: {}", line, cause));
  }

  size_t asCount(double number) const {
    if (!(number >= 0 && number <= INT32_MAX && number == std::floor(number)))
      fail(fmt::format("{} is not a usable count", number));
    return static_cast<size_t>(number);
  }

  void addLine() {
    skipBlank(rest_);
    if (rest_.empty()) throw Error("is cut short");
    std::string_view line = takeLine(rest_);
    line = line.substr(0, line.find('#'));
    for (std::string_view word; !(word = takeWord(line)).empty();) {
      lastWord_ = word;
      const std::optional<double> number = parseNumber(word);
      if (!number) fail(excerpt(word) + " is not a number");
      numbers_.push_back(*number);
    }
  }

  template <class T>
  void addWords(size_t count) {
    if (count > rest_.size() / 4) throw Error("is cut short");
    for (; count > 0; --count, rest_.remove_prefix(4)) {
      uint32_t word = 0;
      for (const uint8_t byte : asBytes(rest_.substr(0, 4))) word = word << 8 | byte;
      numbers_.push_back(std::bit_cast<T>(word));
    }
  }

  std::string_view whole_;
  std::string_view rest_;
  Keyword keyword_;
  bool binary_ = false;
  std::string_view lastWord_;
  std::vector<double> numbers_;
};

// The colours of vertices or of faces. Whole numbers run to 255 and fractions to 1, but files mix them freely:
// "1 0 0" means red, and "255.0 0.0 0.0" too. So the scale is chosen once all are known.
class Colors {
 public:
  // Gives the items from `first` up to `end` the colour in `numbers`. Fewer than three, such as an index into a colour
  // map, are none.
  void set(size_t first, size_t end, std::span<const double> numbers) {
    if (numbers.size() < 3) return;
    Vec4 color = kUncolored;
    for (size_t i = 0; i < std::min<size_t>(numbers.size(), 4); ++i)
      color[static_cast<int>(i)] = static_cast<float>(std::max(0.0, numbers[i]));
    highest_ = glm::max(highest_, color);
    colors_.resize(first, kUncolored);
    colors_.resize(end, color);
  }

  std::vector<Vec4> finish(size_t count) && {
    if (colors_.empty()) return {};
    const bool bytes = std::max({highest_.r, highest_.g, highest_.b}) >= 2;
    const bool fractional =
        std::ranges::any_of(colors_, [](const Vec4& color) { return glm::floor(Vec3(color)) != Vec3(color); });
    const bool byteAlpha = highest_.a >= 2;
    const Vec4 full(Vec3(bytes || (byteAlpha && !fractional) ? 255 : 1), byteAlpha ? 255 : 1);
    colors_.resize(count, kUncolored);
    for (Vec4& color : colors_) color = glm::mix(glm::min(color / full, 1.0F), Vec4(1), glm::lessThan(color, Vec4(0)));
    return std::move(colors_);
  }

 private:
  std::vector<Vec4> colors_;
  Vec4 highest_{0};
};

// Whether vertices have colours is told by their numbers, since Triangle Splatting writes COFF without them.
// The positions are relative to the point that is returned.
std::pair<Mesh, Vec3d> readVertices(Records& records, size_t count) {
  const Keyword& keyword = records.keyword();
  const size_t normalAt = keyword.homogeneous ? 4 : 3;
  const size_t colorAt = normalAt + (keyword.normals ? 3 : 0);
  const size_t fewest = colorAt + (keyword.uvs ? 2 : 0);
  Mesh mesh;
  std::vector<Vec3d> positions;
  Colors colors;
  for (size_t vertex = 0; vertex < count; ++vertex) {
    const std::span<const double> numbers = records.takeVertex(fewest);
    const auto vectorAt = [&](size_t i) { return Vec3d(numbers[i], numbers[i + 1], numbers[i + 2]); };
    positions.emplace_back(vectorAt(0) / (keyword.homogeneous ? numbers[3] : 1));
    if (keyword.normals) mesh.normals.emplace_back(vectorAt(normalAt));
    colors.set(vertex, vertex + 1, numbers.subspan(colorAt, numbers.size() - fewest));
  }
  mesh.colors = std::move(colors).finish(count);
  const Vec3d origin = chooseOrigin(positions);
  for (const Vec3d& position : positions) mesh.positions.emplace_back(position - origin);
  return {std::move(mesh), origin};
}

Asset readFaces(Records& records, size_t faces, Mesh mesh) {
  Colors colors;
  size_t degenerate = 0;
  for (size_t face = 0; face < faces; ++face) {
    const auto [corners, color] = records.takeFace();
    const size_t first = mesh.size();
    addPolygon(corners, mesh.positions, mesh.triangles);
    if (corners.size() < 3) ++degenerate;
    if (mesh.colors.empty()) colors.set(first, mesh.size(), color);
  }
  mesh.faceColors = std::move(colors).finish(mesh.size());
  return plainMeshAsset(std::move(mesh), degenerate);
}

}  // namespace

bool looksLikeOff(const InputFile& file) {
  const std::string opening = openingText(file.bytes()) + "\n";
  std::string_view text = opening;
  return takeKeyword(text).has_value();
}

Asset readOff(const InputFile& file) {
  const DecodedText text(file.bytes());
  Records records(text.view());
  const auto [vertices, faces] = records.takeCounts();
  records.requireRoomFor(vertices + faces);
  auto [mesh, origin] = readVertices(records, vertices);
  Asset asset = faces == 0 ? pointAsset(std::move(mesh)) : readFaces(records, faces, std::move(mesh));
  asset.parts.front().assetFromModel[3] = Vec4d(origin, 1);
  return asset;
}

}  // namespace terrazzo

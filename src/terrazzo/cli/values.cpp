#include "terrazzo/cli/values.h"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <numbers>

#include "terrazzo/core/error.h"
#include "terrazzo/io/support/text.h"
#include "terrazzo/render/debug/debug_view_names.h"

namespace terrazzo::cli {
namespace {

[[noreturn]] void reject(std::string_view text, std::string_view expected) {
  throw Error(fmt::format("must be {}, not {}", expected, excerpt(text)));
}

// The parts are trimmed, and in lower case.
std::vector<std::string> split(std::string_view text, char separator) {
  const std::string lower = lowerCase(text);
  std::vector<std::string> pieces;
  for (size_t start = 0; start <= lower.size();) {
    const size_t end = std::min(lower.find(separator, start), lower.size());
    pieces.emplace_back(trim(std::string_view(lower).substr(start, end - start)));
    start = end + 1;
  }
  return pieces;
}

// What is not a number becomes NaN, which fails every test of range.
double numberOrNan(std::string_view text) { return parseNumber(text).value_or(std::nan("")); }

Vec3d tripleOrNan(std::string_view text) {
  const std::vector<std::string> pieces = split(text, ',');
  if (pieces.size() != 3) return Vec3d(std::nan(""));
  return {numberOrNan(pieces[0]), numberOrNan(pieces[1]), numberOrNan(pieces[2])};
}

std::vector<double> finiteNumbers(std::string_view text, size_t count, std::string_view expected) {
  std::vector<double> numbers;
  for (const std::string& piece : split(text, ',')) {
    if (!std::isfinite(numbers.emplace_back(numberOrNan(piece)))) reject(text, expected);
  }
  if (numbers.size() != count) reject(text, expected);
  return numbers;
}

Vec3d finiteTriple(std::string_view text, std::string_view expected) {
  const std::vector<double> numbers = finiteNumbers(text, 3, expected);
  return {numbers[0], numbers[1], numbers[2]};
}

bool isPositive(double value) { return value > 0 && std::isfinite(value); }

template <class Value>
Value choose(std::string_view text, const std::vector<std::pair<std::string_view, Value>>& choices) {
  std::string names;
  for (const auto& choice : choices) {
    if (choice.first == lowerCase(text)) return choice.second;
    names += fmt::format("{}{}", names.empty() ? "" : &choice == &choices.back() ? " or " : ", ", choice.first);
  }
  reject(text, names);
}

}  // namespace

std::filesystem::path parsePath(std::string_view text) {
  if (text.empty()) reject(text, "a path");
  return text;
}

int parseCount(std::string_view text, int lowest, int highest) {
  const auto count = parseInteger(text);
  if (!count || *count < lowest || *count > highest) {
    reject(text, fmt::format("a whole number from {} to {}", lowest, highest));
  }
  return static_cast<int>(*count);
}

double parsePositive(std::string_view text) {
  const double value = numberOrNan(text);
  if (!isPositive(value)) reject(text, "a positive number");
  return value;
}

double parseWeight(std::string_view text) {
  const double value = numberOrNan(text);
  if (value != 0 && !isPositive(value)) reject(text, "a number that is 0 or more");
  return value;
}

double parseFraction(std::string_view text) {
  const double value = numberOrNan(text);
  if (!(value >= 0 && value <= 1)) reject(text, "a number from 0 to 1");
  return value;
}

double parseFactor(std::string_view text) {
  const double value = numberOrNan(text);
  if (!isPositive(value - 1)) reject(text, "a number above 1");
  return value;
}

double parseDownscale(std::string_view text) {
  const double value = numberOrNan(text);
  if (!(value >= 1 && value <= kMaxImageSide)) reject(text, fmt::format("a number from 1 to {}", kMaxImageSide));
  return value;
}

int parseHoldout(std::string_view text) {
  const int count = parseCount(text, 0, 1'000'000);
  if (count == 1) reject(text, "0, or at least 2");
  return count;
}

glm::ivec2 parseSize(std::string_view text) {
  const std::vector<std::string> sides = split(text, 'x');
  const int64_t width = parseInteger(sides.front()).value_or(0);
  const int64_t height = parseInteger(sides.back()).value_or(0);
  if (sides.size() != 2 || std::min(width, height) < 1 || std::max(width, height) > kMaxImageSide) {
    reject(text, fmt::format("a size such as 1280x720, with sides from 1 to {}", kMaxImageSide));
  }
  return {width, height};
}

Vec3 parseColor(std::string_view text) {
  const Vec3d color = tripleOrNan(text);
  if (!glm::all(glm::greaterThanEqual(color, Vec3d(0))) || !glm::all(glm::lessThanEqual(color, Vec3d(1)))) {
    reject(text, "three numbers from 0 to 1, such as 1,0.5,0");
  }
  return color;
}

Vec3d parseDirection(std::string_view text) {
  const bool negative = text.starts_with('-');
  const std::string letter = lowerCase(text.substr(negative || text.starts_with('+') ? 1 : 0));
  if (letter == "x" || letter == "y" || letter == "z") {
    Vec3d axis(0);
    axis[letter[0] - 'x'] = negative ? -1 : 1;
    return axis;
  }
  const Vec3d direction = tripleOrNan(text);
  if (!isPositive(glm::length(direction))) reject(text, "an axis such as z or -y, or a direction such as 0,1,1");
  return glm::normalize(direction);
}

Vec3d parseOffset(std::string_view text) { return finiteTriple(text, "three numbers, such as 1,0,-2"); }

Vec3d parseScale(std::string_view text) {
  const Vec3d scale = text.find(',') == std::string_view::npos ? Vec3d(numberOrNan(text)) : tripleOrNan(text);
  if (!isPositive(std::abs(scale.x * scale.y * scale.z))) reject(text, "one or three numbers other than 0");
  return scale;
}

Quatd parseRotation(std::string_view text) {
  return {glm::radians(finiteTriple(text, "three angles in degrees, such as 180,0,0"))};
}

Box parseBox(std::string_view text) {
  const std::vector<double> numbers = finiteNumbers(text, 6, "two corners, such as -1,-1,-1,1,1,1");
  Box box;
  box.add({numbers[0], numbers[1], numbers[2]});
  box.add({numbers[3], numbers[4], numbers[5]});
  return box;
}

Sphere parseSphere(std::string_view text) {
  constexpr std::string_view kExpected = "a centre and a positive radius, such as 0,0,0,2";
  const std::vector<double> numbers = finiteNumbers(text, 4, kExpected);
  if (numbers[3] <= 0) reject(text, kExpected);
  return {{numbers[0], numbers[1], numbers[2]}, numbers[3]};
}

double parseDistance(std::string_view text) {
  constexpr std::string_view kExpected = "two different points and the metres between them, such as 0,0,0,1,0,2,0.75";
  const std::vector<double> numbers = finiteNumbers(text, 7, kExpected);
  const double metersPerUnit =
      numbers[6] / glm::distance(Vec3d(numbers[0], numbers[1], numbers[2]), Vec3d(numbers[3], numbers[4], numbers[5]));
  if (!std::isnormal(metersPerUnit) || metersPerUnit < 0) reject(text, kExpected);
  return metersPerUnit;
}

Layers parseLayers(std::string_view text) {
  const std::map<std::string, bool Layers::*> known = {
      {"color", &Layers::color}, {"depth", &Layers::depth}, {"normal", &Layers::normal}, {"id", &Layers::id}};
  Layers layers{.color = false};
  for (const std::string& name : split(text, ',')) {
    if (!known.contains(name)) reject(name, "some of color,depth,normal,id");
    layers.*known.at(name) = true;
  }
  return layers;
}

Axes parseAxes(std::string_view text) { return Axes(text); }

Backend parseBackend(std::string_view text) {
  return choose<Backend>(
      text, {{"auto", Backend::Auto}, {"gpu", Backend::Gpu}, {"cpu", Backend::Cpu}, {"reference", Backend::Reference}});
}

BindBy parseBindBy(std::string_view text) {
  return choose<BindBy>(text, {{"corners", BindBy::Corners}, {"center", BindBy::Center}});
}

double parseSeconds(std::string_view text) {
  const double seconds = numberOrNan(text);
  if (!std::isfinite(seconds)) reject(text, "a number of seconds");
  return seconds;
}

double parseFrameRate(std::string_view text) {
  const std::vector<std::string> parts = split(text, '/');
  const double rate = numberOrNan(parts.front()) / (parts.size() == 1 ? 1 : numberOrNan(parts.back()));
  if (parts.size() > 2 || !(rate >= 0.01 && rate <= 1000))
    reject(text, "a rate from 0.01 to 1000, such as 25 or 30000/1001");
  return rate;
}

double parseFieldOfView(std::string_view text) {
  const double degrees = numberOrNan(text);
  if (!(degrees > 0 && degrees <= 360)) reject(text, "an angle over 0 and at most 360 degrees");
  return degrees / 180 * std::numbers::pi;
}

FrameRange parseFrameRange(std::string_view text) {
  const std::vector<std::string> ends = split(text, ':');
  const int64_t first = ends.front().empty() ? 0 : parseInteger(ends.front()).value_or(-1);
  const int64_t end = ends.back().empty() ? INT64_MAX : parseInteger(ends.back()).value_or(-1);
  if (ends.size() != 2 || first < 0 || end <= first) reject(text, "a range such as 10:20, which is frames 10 to 19");
  return {static_cast<size_t>(first), static_cast<size_t>(end)};
}

Projection parseProjection(std::string_view text) {
  return choose<Projection>(text, {{"pinhole", Projection::Pinhole},
                                   {"orthographic", Projection::Orthographic},
                                   {"fisheye", Projection::Fisheye},
                                   {"equirectangular", Projection::Equirectangular}});
}

Viewpoint parseViewpoint(std::string_view text) {
  return choose<Viewpoint>(text, {{"outside", Viewpoint::Outside}, {"inside", Viewpoint::Inside}});
}

std::string parseHost(std::string_view text) {
  if (text.empty()) throw Error("must be an address, such as 0.0.0.0 for all");
  return std::string(text);
}

DebugView parseDebugView(std::string_view text) {
  std::vector<std::pair<std::string_view, DebugView>> choices;
  choices.reserve(kDebugViewNames.size());
  for (const std::string_view name : kDebugViewNames)
    choices.emplace_back(name, static_cast<DebugView>(choices.size() + 1));
  return choose(text, choices);
}

}  // namespace terrazzo::cli

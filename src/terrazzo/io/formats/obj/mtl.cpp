#include "terrazzo/io/formats/obj/mtl.h"

#include <fmt/format.h>

#include "terrazzo/core/error.h"
#include "terrazzo/io/formats/obj/statements.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo::obj {
namespace {

namespace fs = std::filesystem;

float finite(double number) {
  const auto value = static_cast<float>(number);
  if (!std::isfinite(value)) throw Error(fmt::format("{} is not a usable number", number));
  return value;
}

float parseScalar(std::string_view arguments) { return finite(parseNumbers(arguments, 1)[0]); }

// One number is a grey. A spectrum or a CIE colour counts as none.
std::optional<Vec3> parseColor(std::string_view arguments) {
  if (arguments.starts_with("spectral") || arguments.starts_with("xyz")) return std::nullopt;
  const Numbers rgb = parseNumbers(arguments, 1);
  return rgb.count < 3 ? Vec3(finite(rgb[0])) : Vec3(finite(rgb[0]), finite(rgb[1]), finite(rgb[2]));
}

// Removes the one to three numbers that follow an option.
Vec3 takeNumbers(std::string_view& arguments, Vec3 numbers) {
  numbers[0] = parseScalar(takeWord(arguments));
  for (int i = 1; i < 3; ++i) {
    std::string_view rest = arguments;
    const std::optional<double> number = parseNumber(takeWord(rest));
    if (!number) break;
    numbers[i] = finite(*number);
    arguments = rest;
  }
  return numbers;
}

// Options, then a file name that may have spaces.
TextureMap parseMap(std::string_view arguments, const fs::path& folder) {
  TextureMap map{.folder = folder};
  Vec3 scale(1);
  Vec3 offset(0);
  for (std::string_view rest = arguments;; arguments = rest) {
    const std::string_view option = takeWord(rest);
    if (option == "-s") {
      scale = takeNumbers(rest, scale);
    } else if (option == "-o") {
      offset = takeNumbers(rest, offset);
    } else if (option == "-bm") {
      map.bumpScale = parseScalar(takeWord(rest));
    } else if (option == "-clamp") {
      map.sampling.wrapU = map.sampling.wrapV = takeWord(rest) == "on" ? Wrap::Clamp : Wrap::Repeat;
    } else if (option == "-t" || option == "-mm" || option == "-boost" || option == "-texres") {
      takeNumbers(rest, Vec3(0));
    } else if (option == "-blendu" || option == "-blendv" || option == "-cc" || option == "-imfchan" ||
               option == "-type" || option == "-colorspace") {
      takeWord(rest);
    } else {
      break;
    }
  }
  map.file = unquoted(trim(arguments));
  // The options are meant for V up, and both our coordinates and our images have V down.
  map.sampling.imageFromUv = {Vec2(scale.x, 0), Vec2(0, scale.y), Vec2(offset.x, 1 - scale.y - offset.y)};
  return map;
}

void apply(std::string_view keyword, std::string_view arguments, const fs::path& folder, MtlMaterial& material) {
  if (keyword == "kd") material.diffuse = parseColor(arguments);
  if (keyword == "ke") material.emissive = parseColor(arguments).value_or(Vec3(0));
  if (keyword == "d" && arguments.starts_with("-halo")) takeWord(arguments);
  if (keyword == "d") material.opacity = parseScalar(arguments);
  if (keyword == "tr") material.transparency = parseScalar(arguments);
  if (keyword == "ns") material.shininess = parseScalar(arguments);
  if (keyword == "pr") material.roughness = parseScalar(arguments);
  if (keyword == "pm") material.metallic = parseScalar(arguments);
  if (keyword == "illum") material.isUnlit = trim(arguments) == "0";
  if (keyword == "map_kd") material.diffuseMap = parseMap(arguments, folder);
  if (keyword == "map_d") material.opacityMap = parseMap(arguments, folder);
  if (keyword == "map_ke") material.emissiveMap = parseMap(arguments, folder);
  if (keyword == "norm") material.normalMap = parseMap(arguments, folder);
  if (keyword == "map_bump" || keyword == "bump") material.bumpMap = parseMap(arguments, folder);
}

}  // namespace

void readMtl(const fs::path& path, const LoadContext& context, MtlLibrary& library) {
  const InputFile file(path, context);
  const fs::path folder = path.parent_path();
  MtlMaterial* material = nullptr;
  namingFile(path, [&] {
    forEachStatement(file.bytes(), [&](std::string_view written, std::string_view arguments) {
      const std::string keyword = lowerCase(written);
      if (keyword == "newmtl") material = &(library[utf8OrLatin1(arguments)] = MtlMaterial{});
      if (material != nullptr) apply(keyword, arguments, folder, *material);
    });
  });
}

}  // namespace terrazzo::obj

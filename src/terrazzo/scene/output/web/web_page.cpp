#include "terrazzo/scene/output/web/web_page.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "terrazzo/core/error.h"
#include "terrazzo/io/support/text.h"
#include "terrazzo/model/primitives.h"
#include "terrazzo/render/light/mesh_groups.h"
#include "terrazzo/render/prepared/lights.h"
#include "terrazzo/scene/output/web/page_settings.h"
#include "terrazzo/scene/output/web/web_renderer.h"

namespace terrazzo::web {
namespace {

constexpr std::string_view kPageTemplate =
#include "web_page.html.inc"
    ;
constexpr std::string_view kMainScript =
#include "web_main.mjs.inc"
    ;
constexpr std::string_view kOrbitScript =
#include "web_orbit.mjs.inc"
    ;
constexpr std::string_view kMeshScript =
#include "web_meshes.mjs.inc"
    ;

constexpr size_t kMostSplats = 10'000'000;
constexpr size_t kMostTriangles = 5'000'000;  // points count too
constexpr size_t kMostMegabytes = 256;        // of the packed models

// A browser cannot make a string of a whole large model, so it comes in pieces. Base64 takes three bytes at a time.
constexpr size_t kPieceBytes = size_t{3} << 20;

bool isGaussians(const Instance& instance) { return std::holds_alternative<Gaussians>(*instance.model); }

void refuseTooMany(std::span<const Instance> instances) {
  size_t splats = 0;
  size_t others = 0;
  for (const Instance& instance : instances)
    (isGaussians(instance) ? splats : others) += primitiveCount(*instance.model);
  if (splats + others == 0) throw Error("there is no model to write");
  if (splats > kMostSplats) {
    throw Error(fmt::format("{} splats are over a web page's limit of {}; crop, or make fewer with 'terrazzo shrink'",
                            splats, kMostSplats));
  }
  if (others > kMostTriangles) {
    throw Error(fmt::format("{} triangles and points are over a web page's limit of {}; crop or simplify them", others,
                            kMostTriangles));
  }
}

void warnOfLooks(const Content& content, std::vector<std::string>& warnings) {
  const auto anyMaterial = [&](const auto& holds) {
    return std::ranges::any_of(content.instances, [&](const Instance& instance) {
      const auto* mesh = std::get_if<Mesh>(instance.model.get());
      return mesh != nullptr && holds(mesh->material, instance.opacity);
    });
  };
  const auto blends = [](const Material& material, float opacity) {
    return material.alphaMode == AlphaMode::Blend || opacity < 1;
  };
  if (anyMaterial(blends))
    warnings.emplace_back("see-through meshes are sorted as wholes, so they may overlap wrongly");
  if (anyMaterial([](const Material& material, float) { return material.refraction.has_value(); }))
    warnings.emplace_back("glass is see-through, but does not refract");
  if (!content.lighting) return;
  if (castsShadows(*content.lighting)) warnings.emplace_back("shadows and ambient occlusion are left out");
  if (content.lighting->environment && std::ranges::any_of(content.instances, isLitMesh))
    warnings.emplace_back("the page has no environment light, so the studio light takes the place of all lights");
}

// Groups the instances by the ending of the file that takes them. A SOG has one anti-aliasing mode.
std::map<std::string, std::vector<Instance>> instancesByFile(std::span<const Instance> instances,
                                                             const Mat4d& drawnFromPage) {
  std::map<std::string, std::vector<Instance>> files;
  for (Instance instance : instances) {
    if (primitiveCount(*instance.model) == 0) continue;
    instance.worldFromModel = drawnFromPage * instance.worldFromModel;
    if (const auto* mesh = std::get_if<Mesh>(instance.model.get()); mesh != nullptr && mesh->material.refraction) {
      Mesh plain = *mesh;
      plain.material.refraction.reset();
      instance.model = share(std::move(plain));
    }
    const auto* splats = std::get_if<Gaussians>(instance.model.get());
    const char* splatFile = splats != nullptr && splats->antialiased ? "antialiased.sog" : "splats.sog";
    files[splats != nullptr ? splatFile : "meshes.glb"].push_back(std::move(instance));
  }
  return files;
}

// Saves the instances beside the page, maps that file into `packed`, and removes it.
void pack(const OutputFile& page, const std::string& name, std::span<const Instance> instances,
          const ProgressListener& listener, std::map<std::string, InputFile>& packed, Saved& notes) {
  const std::filesystem::path path = page.temporaryPath().string() + "." + name;
  std::error_code absent;
  try {
    const Saved saved = saveModels(path, instances, {.progress = listener});
    notes.warnings.insert(notes.warnings.end(), saved.warnings.begin(), saved.warnings.end());
    for (const auto& [what, count] : saved.clipped) notes.clipped[what] += count;
    packed.try_emplace(name, path);
  } catch (const FileError& error) {
    remove(path, absent);
    const std::string_view message = error.what();
    const std::string prefix = path.string() + ": ";
    if (!message.starts_with(prefix)) throw;
    throw Error(std::string(message.substr(prefix.size())));
  }
  remove(path, absent);
}

std::string base64Of(ByteView bytes) {
  constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text((bytes.size() + 2) / 3 * 4, '=');
  for (size_t first = 0; first < bytes.size(); first += 3) {
    const size_t count = std::min<size_t>(3, bytes.size() - first);
    uint32_t bits = 0;
    for (size_t i = 0; i < count; ++i) bits |= uint32_t{bytes[first + i]} << (16 - 8 * i);
    for (size_t i = 0; i <= count; ++i) text[first / 3 * 4 + i] = kDigits[bits >> (18 - 6 * i) & 63];
  }
  return text;
}

std::string escapedForHtml(std::string_view text) {
  std::string escaped;
  for (const char letter : utf8OrLatin1(text)) {
    const bool isMarkup = std::string_view("&<>\"'").find(letter) != std::string_view::npos;
    escaped += isMarkup ? fmt::format("&#{};", int{letter}) : std::string(1, letter);
  }
  return escaped;
}

// Only the template is searched for {{NAME}}, and never what fills it.
void writeFilled(OutputFile& file, const std::map<std::string_view, std::string>& fields) {
  std::string_view rest = kPageTemplate;
  for (size_t open = rest.find("{{"); open != std::string_view::npos; open = rest.find("{{")) {
    const size_t close = rest.find("}}", open);
    file.write(asBytes(rest.substr(0, open)));
    file.write(asBytes(fields.at(rest.substr(open + 2, close - open - 2))));
    rest.remove_prefix(close + 2);
  }
  file.write(asBytes(rest));
}

std::string modelElements(const std::map<std::string, InputFile>& packed) {
  size_t total = 0;
  for (const auto& [name, model] : packed) total += model.bytes().size();
  if (total > kMostMegabytes << 20) {
    throw Error(
        fmt::format("models of {} MiB are over a web page's limit of {} MiB; crop, use smaller textures, or "
                    "make fewer splats with 'terrazzo shrink'",
                    total >> 20, kMostMegabytes));
  }
  std::string elements;
  for (const auto& [name, model] : packed) {
    for (ByteView rest = model.bytes(); !rest.empty();) {
      const ByteView piece = rest.first(std::min(rest.size(), kPieceBytes));
      elements += fmt::format("<script type=\"text/plain\" data-file=\"{}\">{}</script>\n", name, base64Of(piece));
      rest = rest.subspan(piece.size());
    }
  }
  return elements;
}

}  // namespace

Saved savePage(const std::filesystem::path& path, const Content& content, const ProgressListener& listener) {
  return namingFile(path, [&] {
    const RendererFiles renderer = findRenderer();
    refuseTooMany(content.instances);
    OutputFile file(path);
    Saved saved;
    const FirstView view = firstViewOf(content, saved.warnings);
    warnOfLooks(content, saved.warnings);
    std::map<std::string, InputFile> packed;
    for (const auto& [name, instances] : instancesByFile(content.instances, drawnFromPage(view)))
      pack(file, name, instances, listener, packed, saved);

    std::map<std::string_view, std::string> fields{
        {"title", escapedForHtml(path.stem().string())},
        {"license", escapedForHtml(asText(InputFile(renderer.license).bytes()))},
        {"settings", settingsOfPage(content, view).dump()},
        {"renderer", std::string(asText(InputFile(renderer.script).bytes()))},
        {"orbit", base64Of(asBytes(kOrbitScript))},
        {"meshes", base64Of(asBytes(kMeshScript))},
        {"main", std::string(kMainScript)}};
    fields["models"] = modelElements(packed);
    writeFilled(file, fields);
    saved.files = file.commit();
    return saved;
  });
}

}  // namespace terrazzo::web

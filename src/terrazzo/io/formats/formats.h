// The one table of model formats. A new format is one file and one line in formats.cpp.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "terrazzo/io/file.h"
#include "terrazzo/io/load_options.h"
#include "terrazzo/io/save_options.h"
#include "terrazzo/model/asset.h"

namespace terrazzo {

// Which way is up in a file that is written.
enum class Up {
  Y,               // +Y by convention, so the model is not rotated
  MinusYInSplats,  // -Y by convention, or +Y in a file without splats; the model is not rotated
  DeclaredY,       // +Y by the specification, so the model is rotated to match
};

// The form in which a format's writer receives an SH texture.
enum class ShTextures { AsTheyAre, AsAtlases, AsFaceColors };

struct Format {
  std::string_view name;
  std::vector<std::string_view> extensions;  // in lower case; a file has the format of the longest that matches

  // Checks the content quickly, and never throws. It is null for a format that is known only by its extension.
  bool (*looksLike)(const InputFile&) = nullptr;

  // Throws Error. The caller names the file, and fills in Asset::format. Null for a format that is only written.
  Asset (*read)(const InputFile&, const LoadOptions&) = nullptr;

  // Throws Error. Null for a format that is only read.
  Losses (*write)(OutputFile&, std::span<const Instance>, const SaveOptions&) = nullptr;

  Up up = Up::Y;
  bool takesTriangleSplatsAsMeshes = false;
  ShTextures takesShTextures = ShTextures::AsTheyAre;
  bool takesAnchors = false;  // if false, anchors are baked to Gaussians first
};

// Detects the format by content, then by extension. Throws Error, which says what the file is if that is known.
const Format& formatToRead(const InputFile& file);

// Chooses the format by extension. Throws Error.
const Format& formatToWrite(const std::filesystem::path& path);

// Whether the asset was read from a format whose specification says which way is up.
bool declaresUp(const Asset& asset);

// Returns the shortest rotation that takes `up` to +Y. For -Y it is the half turn about Z that other tools give a PLY
// of splats.
Mat3d uprightFromWorld(const Vec3d& up);

}  // namespace terrazzo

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
  Y,               // by custom, so nothing is turned
  MinusYInSplats,  // likewise; +Y in a file without splats
  DeclaredY,       // by the specification, so the world is turned to match
};

// What a format's writer is given of a mesh with an SH texture.
enum class ShTextures { AsTheyAre, AsAtlases, AsFaceColors };

struct Format {
  std::string_view name;
  std::vector<std::string_view> extensions;  // in lower case; the longest that a file's name ends in decides

  // Quick, and never throws. Null for a format that only its extension tells.
  bool (*looksLike)(const InputFile&) = nullptr;

  // Throws Error. The caller names the file, and fills in Asset::format. Null for a format that is only written.
  Asset (*read)(const InputFile&, const LoadOptions&) = nullptr;

  // Throws Error. Null for a format that is only read.
  Losses (*write)(OutputFile&, std::span<const Instance>, const SaveOptions&) = nullptr;

  Up up = Up::Y;
  bool takesTriangleSplatsAsMeshes = false;
  ShTextures takesShTextures = ShTextures::AsTheyAre;
  bool takesAnchors = false;  // the others are given Gaussians
};

// By content, then by extension. Throws Error with what the file is, if that is known.
const Format& formatToRead(const InputFile& file);

// By extension. Throws Error.
const Format& formatToWrite(const std::filesystem::path& path);

// Whether the format that it was read from is one of Up::DeclaredY.
bool declaresUp(const Asset& asset);

// The shortest turn that takes `up` to +Y. For -Y that is the half turn about Z which other tools give a PLY of splats.
Mat3d uprightFromWorld(const Vec3d& up);

}  // namespace terrazzo

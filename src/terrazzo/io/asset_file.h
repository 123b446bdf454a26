// Model files of every format.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "terrazzo/io/file.h"
#include "terrazzo/io/load_options.h"
#include "terrazzo/io/save_options.h"
#include "terrazzo/model/asset.h"

namespace terrazzo {

// Returns `path`, or for a folder the meta.json or lod-meta.json of the SOG model in it. Throws FileError for any other
// folder.
std::filesystem::path modelFileAt(const std::filesystem::path& path);

// Detects the format by content, then by extension. Primitives that cannot be drawn are dropped and counted.
// `path` may also be the folder of an unbundled or streamed SOG. Throws FileError.
Asset loadAsset(const std::filesystem::path& path, const LoadOptions& options = {});

// Throws FileError if saveModels() cannot write this extension. Call it before long work, to fail early.
void checkFormatToSave(const std::filesystem::path& path);

struct Saved {
  std::vector<std::filesystem::path> files;  // the one that was named, then any that belong with it
  std::vector<std::string> warnings;         // a line for each thing left out, and for each kind of value clipped
  std::map<std::string, size_t> clipped;     // as in Losses, without zeros
};

// Commits the file and turns `losses` into warnings, as saveModels() does. Use it for a file that is written in parts.
Saved commitModelFile(OutputFile& file, Losses losses);

// Writes the instances as one file, in the format that its extension names, with transforms, opacity and styles baked
// in. Throws FileError, and then leaves an older file whole.
Saved saveModels(const std::filesystem::path& path, std::span<const Instance> instances,
                 const SaveOptions& options = {});

}  // namespace terrazzo

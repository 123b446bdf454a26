// Deforms a model file by a proxy and a moved copy of that proxy, and writes the deformed model or the binding.
#pragma once

#include "terrazzo/io/asset_file.h"
#include "terrazzo/scene/animation.h"
#include "terrazzo/scene/deform.h"

namespace terrazzo {

struct DeformJob {
  std::filesystem::path input;  // a model, a run or a scene, which is taken as it is at time 0
  ProxySource source;           // a run brings its own cameras

  // The proxy with its vertices moved. With # for a number, as in a flip-book, `output` needs one too.
  std::filesystem::path to;
  std::optional<double> time;  // in a clip of `to`, or of the proxy if `to` is empty
  std::optional<std::string> clip;

  std::filesystem::path output;  // either of these may be empty
  std::filesystem::path bindingOutput;

  LoadOptions loading;
  ProgressListener progress;

  // Throws Error if the members do not fit each other. Reads and writes nothing.
  void validate() const;
};

struct DeformResult {
  std::vector<std::filesystem::path> files;
  std::vector<std::string> warnings;  // "FILE: PROBLEM"
  size_t elements = 0;
  size_t proxyFaces = 0;
  double bindingSeconds = 0;  // includes reading or generating the proxy
};

// Throws FileError. Each file is written whole or not at all.
DeformResult deformFiles(const DeformJob& job);

}  // namespace terrazzo

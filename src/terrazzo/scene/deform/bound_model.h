// Binds all the models of one file to one proxy.
#pragma once

#include "terrazzo/io/load_options.h"
#include "terrazzo/model/asset.h"
#include "terrazzo/scene/deform.h"

namespace terrazzo {

// Returns the options for loading a proxy's files, whose vertices must keep their order.
inline LoadOptions asShape(LoadOptions options) {
  options.keepsVertexOrder = true;
  return options;
}

struct BoundModel {
  // Reads the files of `source`, makes a proxy if need be, and binds. Throws Error.
  BoundModel(const std::shared_ptr<const Asset>& asset, const ProxySource& source,
             const ProgressListener& listener = {}, const LoadOptions& loading = {});

  explicit BoundModel(std::shared_ptr<const Binding> binding)
      : proxy(binding->sharedProxy()), bindings{std::move(binding)} {}

  // Extracts a pose of the proxy from the parts of a file, or of a clip at some time. Throws Error, with both counts,
  // if their vertices are not those of the proxy.
  std::vector<Vec3> verticesOf(std::span<const Asset::Part> parts) const;
  std::vector<Vec3> verticesOf(const Asset& asset) const;

  // Returns the bound models, deformed by the proxy with these vertices, as instances in the model's frame.
  std::vector<Instance> carriedTo(std::vector<Vec3> vertices) const;

  std::shared_ptr<const Asset> proxyAsset;  // null if the proxy was made, or came from a binding
  bool proxyWasMade = false;
  Mat4d modelFromProxyFile{1};
  std::shared_ptr<const Proxy> proxy;
  std::vector<std::shared_ptr<const Binding>> bindings;  // one for all its splats, and one for each of its meshes
  std::vector<std::string> warnings;                     // one line each, without the model's name
};

}  // namespace terrazzo

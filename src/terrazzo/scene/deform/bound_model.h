// The models of one file, tied to one proxy.
#pragma once

#include "terrazzo/io/load_options.h"
#include "terrazzo/model/asset.h"
#include "terrazzo/scene/deform.h"

namespace terrazzo {

// For a proxy's files.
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

  // The proxy's vertices as the parts of a file, or of a clip at some time, have them. Throws Error, with both counts,
  // if they are not those of the proxy.
  std::vector<Vec3> verticesOf(std::span<const Asset::Part> parts) const;
  std::vector<Vec3> verticesOf(const Asset& asset) const;

  // Instances in the model's frame.
  std::vector<Instance> carriedTo(std::vector<Vec3> vertices) const;

  std::shared_ptr<const Asset> proxyAsset;  // null if the proxy was made, or came from a binding
  bool proxyWasMade = false;
  Mat4d modelFromProxyFile{1};
  std::shared_ptr<const Proxy> proxy;
  std::vector<std::shared_ptr<const Binding>> bindings;  // one for all its splats, and one for each of its meshes
  std::vector<std::string> warnings;                     // one line each, without the model's name
};

}  // namespace terrazzo

// Renders and caches one light's shadow map, with the frame's own back end and an orthographic camera.
#pragma once

#include "terrazzo/render/backend/rasterizer.h"

namespace terrazzo {

class ShadowMapper {
 public:
  // Returns null if there is no mesh to cast or receive a shadow. The map is valid until the next call, which draws it
  // again only if the light or an instance has changed.
  const ShadowMap* mapFor(std::span<const Instance> instances, const Vec3d& direction, const Shadow& shadow,
                          const Camera& camera, Rasterizer& rasterizer);

 private:
  // An instance as it was when the map was drawn. It does not keep its model in memory.
  struct Drawn {
    std::weak_ptr<const Model> model;
    Mat4d worldFromModel;
    float opacity;
    Style style;
    std::weak_ptr<const Deformation> deformation;
  };

  bool shows(std::span<const Instance> instances, const Vec3d& direction, const Shadow& shadow) const;
  void draw(std::span<const Instance> instances, const Vec3d& direction, const Shadow& shadow, Rasterizer& rasterizer);

  std::vector<Drawn> drawn_;
  Vec3d direction_{0};
  std::optional<Shadow> shadow_;  // absent until a map is complete

  ShadowMap map_;
  Camera eye_;
  Mat4d mapFromEye_{1};
};

}  // namespace terrazzo

// Makes what the lights of a frame need, and keeps it while the scene stays as it is: probes, occlusion volumes and
// shadow maps.
#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "terrazzo/render/light/drawn_instances.h"
#include "terrazzo/render/shadow/shadow_mapper.h"

namespace terrazzo {

class FrameLighting {
 public:
  // See ShadowMapper for the two rasterizers. They must outlive this.
  FrameLighting(Rasterizer& rasterizer, Rasterizer& side) : rasterizer_(rasterizer), side_(side) {}

  // Both complete `pass.lights`, which lightsInCameraFrame() has made from `lighting`, in this order. The lights then
  // point into this, until the next call.
  void addEnvironment(const Lighting& lighting, Pass& pass);
  void addShadows(const Lighting& lighting, Pass& pass);

 private:
  struct PlacedProbe {
    Vec3d position;
    Cutout inside;
    std::shared_ptr<const LightProbe> probe;
  };

  struct DrawnVolume {
    DrawnInstances meshes;
    std::shared_ptr<const OcclusionVolume> volume;
  };

  void addCapturedProbes(const EnvironmentLight& light, Pass& pass);
  void addOcclusion(float strength, bool onlyLit, Pass& pass);

  Rasterizer& rasterizer_;
  Rasterizer& side_;
  std::deque<ShadowMapper> mappers_;  // one for each light with a shadow
  std::vector<DrawnVolume> volumes_;
  // The probes, and what they were drawn from.
  std::vector<PlacedProbe> probes_;
  DrawnInstances captures_;
  Vec3 background_{0};
  Mat3d worldFromProbe_{1};
};

}  // namespace terrazzo

// Turns the lights of a pass into the tables that the GPU's kernels read.
#pragma once

#include <vector>

#include "terrazzo/render/gpu/pass_plan.h"
#include "terrazzo/render/gpu/upload/arrays.h"

namespace terrazzo::gpu {

// The arrays point into it until they have been read.
class LightTables {
 public:
  // Fills `data`, and adds what the lights need to the plan's features and to what it holds.
  LightTables(const Lights& lights, Gpu& gpu, DerivedCache& cache, Arrays& arrays, PassPlan& plan, LightingData& data);

  // Returns the index of a probe among LightingData::probes, or kNone for null.
  uint indexOf(const LightProbe* probe) const;

 private:
  ShadowData addShadow(const LightShadow* shadow);

  const Lights& lights_;
  PassPlan& plan_;
  std::vector<LightData> list_;
  std::vector<ShadowMapData> maps_;
  std::vector<const ShadowMap*> sources_;
  std::vector<OcclusionData> volumes_;
  std::vector<ProbeData> probes_;
};

}  // namespace terrazzo::gpu

// Sums the gradient of the camera's pose over the splats. See PoseGradient and kPoseCopies.

struct PoseTerms {
  vec3 rotation;
  vec3 translation;
};

// `throughColor` is what the direction of view adds to the gradient of the centre. It does not turn with the camera.
void addPoseTerms(inout PoseTerms pose, vec3 center, RigidGradient rigid, vec3 throughColor) {
  pose.rotation += cross(center, rigid.center) + rigid.rotation;
  pose.translation += rigid.center + throughColor;
}

// Which splats share a subgroup varies, so the terms become integers before they are added.
void addToPose(SumsData backward, PoseTerms pose) {
  if (isNull(backward.poseSums)) return;
  const mat2x3 steps =
      mat2x3(pose.rotation, pose.translation * backward.extent) * (backward.scale / (backward.unit * pass.focal.y));
  [[unroll]] for (uint i = 0; i < kPoseSums; ++i) {
    const float own = steps[i / 3][i % 3];
    const ivec2 total = subgroupAdd(isFinite(own) ? fixedPointOf(own) : ivec2(0));
    if (gl_SubgroupInvocationID == 0) addToSum(backward.poseSums, blockIndex() % kPoseCopies * kPoseSums + i, total);
  }
}

// Counts what the GPU's kernels do for frames of Gaussians, for roofline.py.
#pragma once

#include <nlohmann/json.hpp>
#include <span>

#include "terrazzo/render/renderer.h"

// Returns these means over the cameras:
//   splats, sh_coefficients, pixels, groups  the sizes of the model and of the frame
//   kept_groups, visible, blended            the groups in the frustum, the splats in view, and those in any pixel
//   candidates, entries                      the (splat, tile) pairs before and after their overlap test
//   depth_passes, tile_passes                the radix passes of the two sorts
//   forward, backward                        each blend's `tests` of a splat against a block of pixels, and the
//                                            `fragments` that it evaluates, one for each pixel of a block that passes
nlohmann::json countWork(const terrazzo::SharedModel& gaussians, std::span<const terrazzo::Camera> cameras,
                         const terrazzo::DeviceChoice& choice);

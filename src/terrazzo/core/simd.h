// Which instruction set the kernels use. Each kernel is compiled for several, and picked when the program runs.
#pragma once

#include <string>
#include <vector>

namespace terrazzo {

// Those that this build has and this machine can run, best first: "AVX3", "AVX2", "SSE4", ...
std::vector<std::string> simdTargets();

std::string currentSimdTarget();

// Throws Error if the kernels were compiled only for an instruction set that this machine lacks.
void requireSimdTarget();

// For the whole process, and not while a frame is being drawn. Throws Error if `name` is not in simdTargets().
void useSimdTarget(const std::string& name);

}  // namespace terrazzo

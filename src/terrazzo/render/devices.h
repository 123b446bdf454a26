// Lists the GPUs, and chooses the back end and the device to render on. docs/reference/gpu.md explains the choice.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace terrazzo {

enum class Backend {
  Cpu,        // vectorized and threaded
  Reference,  // plain double precision, to test against
  Gpu,        // Vulkan compute; a driver that runs on the CPU is accepted, with a warning
  Auto,       // a real GPU if there is one, and the CPU if there is none or it fails
};

struct DeviceChoice {
  Backend backend = Backend::Cpu;
  std::optional<int> gpu;  // an index into listGpus(), for Gpu and Auto; the default is the preferred GPU

  // Called with a one-line warning if the GPU is a software driver, or if Auto falls back to the CPU. May be empty.
  std::function<void(const std::string&)> warn;
};

// Describes the device that a renderer uses.
struct DeviceReport {
  Backend backend = Backend::Cpu;  // never Auto
  std::string name;                // of the GPU, or of the CPU's instruction set
  std::string driver;              // of the GPU
  uint64_t peakBytes = 0;          // the most GPU memory that this process has held
  uint64_t heldBytes = 0;          // the GPU memory that it holds now
};

struct GpuInfo {
  enum class Kind { Discrete, Integrated, Virtual, Software };

  std::string name;
  std::string driver;
  Kind kind = Kind::Discrete;
  uint64_t memoryBytes = 0;
  int subgroupSize = 0;
  std::string problem;  // why Terrazzo cannot use it; empty if it can
};

struct GpuList {
  std::vector<GpuInfo> gpus;
  std::optional<int> preferred;  // the index of the best usable GPU, by kind and then by memory
  std::string problem;           // why the list is empty, such as a missing driver
};

// Lists this machine's GPUs. It loads Vulkan, which a child of fork() then cannot use.
GpuList listGpus();

}  // namespace terrazzo

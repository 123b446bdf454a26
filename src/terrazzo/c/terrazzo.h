// Terrazzo for engines: load assets, place them in a world, and draw it into your own buffers.
// docs/reference/embedding.md is the manual. It is C99, and no function throws. terrazzo_vulkan.h adds drawing into
// Vulkan images.
//
// One thread at a time may use a world. Any thread may load, read or share an asset. Matrices are column-major, as in
// OpenGL and glTF: m[12], m[13] and m[14] are the translation.
#pragma once

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

// NOLINTBEGIN(modernize-use-using)

// A call that fails changes nothing, except that it sets an output handle to null, or an output object to 0.
typedef enum TerrazzoStatus {
  TERRAZZO_OK = 0,
  TERRAZZO_ERROR_ARGUMENT = 1,  // null, NaN, a wrong size, an unknown object
  TERRAZZO_ERROR_FILE = 2,      // missing, damaged or past a limit
  TERRAZZO_ERROR_MEMORY = 3,
  TERRAZZO_ERROR_INTERNAL = 4,
  TERRAZZO_ERROR_DEVICE = 5,  // the GPU is missing, unusable, too small or lost; the CPU may still draw
} TerrazzoStatus;

typedef struct TerrazzoAsset TerrazzoAsset;
typedef struct TerrazzoWorld TerrazzoWorld;

// An asset placed in one world. It is never 0, and that world never gives the same number again.
typedef uint64_t TerrazzoObject;

// Describes an asset at time 0, in its own frame.
typedef struct TerrazzoAssetInfo {
  double min[3];  // a box around it, without stray splats; all 0 if it is empty
  double max[3];
  double up[3];     // an axis, from the file or from its format's convention
  double duration;  // of one pass of its animation, in seconds; 0 if nothing moves
} TerrazzoAssetInfo;

// A pinhole with square pixels. It looks along its -Z, with +X right and +Y up.
typedef struct TerrazzoCamera {
  double world_from_camera[16];  // a rotation and a translation
  double vertical_fov;           // radians
  double shift[2];               // of the principal point from the picture's centre, in pixels right and down
  double near_plane;             // nothing nearer is drawn
  double far_plane;              // only for depth that is not linear; may be infinite
} TerrazzoCamera;

// The order of a pixel's four bytes in memory. Colour is sRGB-encoded, and already multiplied by alpha.
enum { TERRAZZO_COLOR_RGBA = 0, TERRAZZO_COLOR_BGRA = 1 };

// What a pixel's float means. Each kind has a value for "nothing was drawn here", which hides nothing.
enum {
  TERRAZZO_DEPTH_LINEAR = 0,    // distance along the camera's axis; nothing is 0 or infinity
  TERRAZZO_DEPTH_STANDARD = 1,  // OpenGL's, Direct3D's and Vulkan's: 0 at the near plane, 1 at the far; nothing is 1
  TERRAZZO_DEPTH_REVERSED = 2,  // 1 at the near plane, 0 at the far; nothing is 0
};

// The engine's buffers, each of four bytes a pixel. Sizes, and strides from one row to the next, are in bytes.
typedef struct TerrazzoTarget {
  int32_t width;
  int32_t height;
  int32_t bottom_up;  // not 0 if the bottom row comes first in both, as in OpenGL

  int32_t color_order;
  void* color;  // the picture is composited over this
  size_t color_size;
  size_t color_stride;

  int32_t depth_kind;
  const void* depth;  // is only read; null if the engine has no depth buffer
  size_t depth_size;
  size_t depth_stride;
} TerrazzoTarget;

enum {
  TERRAZZO_BACKEND_CPU = 0,
  TERRAZZO_BACKEND_REFERENCE = 1,  // slow and plain, in double precision
  TERRAZZO_BACKEND_GPU = 2,        // a driver that runs on the CPU is accepted, with a warning
  TERRAZZO_BACKEND_AUTO = 3,       // a real GPU if there is one, and the CPU if there is none or it fails
};

// Pass this in place of a GPU's number, to leave the choice to Terrazzo.
enum { TERRAZZO_ANY_GPU = -1 };

enum { TERRAZZO_GPU_DISCRETE = 0, TERRAZZO_GPU_INTEGRATED = 1, TERRAZZO_GPU_VIRTUAL = 2, TERRAZZO_GPU_SOFTWARE = 3 };

// Each string in these two structs ends with a 0, and is cut to fit.
typedef struct TerrazzoGpuInfo {
  char name[256];
  char driver[256];
  char problem[512];  // why Terrazzo cannot use it; empty if it can
  uint64_t memory_bytes;
  int32_t kind;
  int32_t subgroup_size;
  int32_t preferred;  // not 0 for the best usable GPU, by kind and then by memory
} TerrazzoGpuInfo;

typedef struct TerrazzoDeviceInfo {
  char name[256];       // of the GPU, or of the CPU's instruction set
  char driver[256];     // of the GPU
  char warning[512];    // that the GPU is only software, or why AUTO gave it up; otherwise empty
  uint64_t peak_bytes;  // the most of the GPU's memory that this process has held
  int32_t backend;      // never AUTO
} TerrazzoDeviceInfo;

// NOLINTEND(modernize-use-using)

// "MAJOR.MINOR.PATCH".
const char* terrazzo_version(void);

// Returns one line on why this thread's last failed call failed, or "" if none has. It is valid until the next failure.
const char* terrazzo_last_error(void);

// Reads a model file, a scene file or a training run's folder, and makes it ready to draw.
TerrazzoStatus terrazzo_asset_load(const char* path, TerrazzoAsset** asset);
TerrazzoStatus terrazzo_asset_info(const TerrazzoAsset* asset, TerrazzoAssetInfo* info);

// Objects that were made from the asset stay valid. `asset` may be null.
void terrazzo_asset_free(TerrazzoAsset* asset);

// The world is drawn by `threads` threads, including the caller's, up to 1024; 0 means one per core.
TerrazzoStatus terrazzo_world_create(int32_t threads, TerrazzoWorld** world);

// `world` may be null.
void terrazzo_world_free(TerrazzoWorld* world);

// Sets `count` to the number of Vulkan devices, which is 0 without a driver, and describes up to `capacity` of them.
// `gpus` may be null if `capacity` is 0. A GPU's number is its place in this list.
TerrazzoStatus terrazzo_gpu_list(TerrazzoGpuInfo* gpus, int32_t capacity, int32_t* count);

// A new world draws on the CPU. `gpu` is TERRAZZO_ANY_GPU, or for GPU and AUTO a GPU's number. Opening a GPU takes far
// longer than a frame. Worlds share it, and it closes with the last of them.
TerrazzoStatus terrazzo_world_set_backend(TerrazzoWorld* world, int32_t backend, int32_t gpu);

// Describes the device that the world draws on now. With AUTO, a draw may change that to the CPU.
TerrazzoStatus terrazzo_world_device(const TerrazzoWorld* world, TerrazzoDeviceInfo* info);

// The object starts at the origin, visible and opaque, at time 0. Objects of one asset share its memory.
TerrazzoStatus terrazzo_object_add(TerrazzoWorld* world, const TerrazzoAsset* asset, TerrazzoObject* object);
TerrazzoStatus terrazzo_object_remove(TerrazzoWorld* world, TerrazzoObject object);

// None of these touches a splat, so all may be called in every frame. The matrix is any affine map.
TerrazzoStatus terrazzo_object_set_transform(TerrazzoWorld* world, TerrazzoObject object,
                                             const double world_from_asset[16]);
TerrazzoStatus terrazzo_object_set_visible(TerrazzoWorld* world, TerrazzoObject object, int32_t visible);
TerrazzoStatus terrazzo_object_set_opacity(TerrazzoWorld* world, TerrazzoObject object, double opacity);
TerrazzoStatus terrazzo_object_set_time(TerrazzoWorld* world, TerrazzoObject object, double seconds);

// Chooses an animation of a model file by its name. Until then the first one plays.
TerrazzoStatus terrazzo_object_set_clip(TerrazzoWorld* world, TerrazzoObject object, const char* name);

// Blends, in each pixel, the fragments that are in front of the target's depth, and composites them over its colour.
TerrazzoStatus terrazzo_world_draw(TerrazzoWorld* world, const TerrazzoCamera* camera, const TerrazzoTarget* target);

// Also writes `depth`, which has the target's depth_kind, depth_size and depth_stride, and may be the target's own. A
// pixel gets the depth at which Terrazzo has covered half of it, if that is nearer than the target's, and otherwise the
// target's. If the target's depth is null, it counts as nothing everywhere.
TerrazzoStatus terrazzo_world_draw_with_depth(TerrazzoWorld* world, const TerrazzoCamera* camera,
                                              const TerrazzoTarget* target, void* depth);

#ifdef __cplusplus
}
#endif

// benchmark_llvmpipe MESH.ply TRANSFORMS.json OUT_FOLDER
//
// Draws a mesh with vertex colours in Mesa's llvmpipe with 4x MSAA, saves the frames and prints the median time as
// JSON. A frame is clear, draw, resolve and read back. LP_NUM_THREADS sets the number of threads.
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES3/gl3.h>
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>

#include "terrazzo/core/error.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/camera_file.h"
#include "terrazzo/io/image_file.h"

namespace terrazzo {
namespace {

constexpr int kTimedPasses = 3;
constexpr double kNear = 0.1;

constexpr const char* kVertexShader = R"(#version 300 es
uniform mat4 clipFromWorld;
layout(location = 0) in vec3 position;
layout(location = 1) in vec4 color;
centroid out vec4 shade;
void main() {
  shade = color;
  gl_Position = clipFromWorld * vec4(position, 1);
})";

constexpr const char* kFragmentShader = R"(#version 300 es
precision highp float;
centroid in vec4 shade;
out vec4 pixel;
void main() { pixel = shade; })";

// Returns the driver's name.
std::string openContext() {
  setenv("LIBGL_ALWAYS_SOFTWARE", "1", 1);
  EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr);
  const std::array<EGLint, 3> attributes{EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE};
  if (!eglInitialize(display, nullptr, nullptr)) throw Error("Mesa's EGL is not installed");
  EGLContext context = eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, attributes.data());
  if (context == EGL_NO_CONTEXT || !eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context)) {
    throw Error("there is no OpenGL ES 3 context");
  }
  std::string driver = reinterpret_cast<const char*>(glGetString(GL_RENDERER));
  if (!driver.starts_with("llvmpipe")) throw Error("the driver is not llvmpipe but " + driver);
  return driver;
}

GLuint useProgram() {
  const GLuint program = glCreateProgram();
  for (const auto& [stage, source] :
       {std::pair{GL_VERTEX_SHADER, kVertexShader}, {GL_FRAGMENT_SHADER, kFragmentShader}}) {
    const GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 1, &source, nullptr);
    glCompileShader(shader);
    glAttachShader(program, shader);
  }
  glLinkProgram(program);
  glUseProgram(program);
  return program;
}

template <class T>
void upload(GLenum target, const std::vector<T>& values) {
  GLuint buffer = 0;
  glGenBuffers(1, &buffer);
  glBindBuffer(target, buffer);
  glBufferData(target, values.size() * sizeof(T), values.data(), GL_STATIC_DRAW);
}

template <class T>
void uploadAttribute(GLuint location, const std::vector<T>& values) {
  upload(GL_ARRAY_BUFFER, values);
  glVertexAttribPointer(location, T::length(), GL_FLOAT, GL_FALSE, 0, nullptr);
  glEnableVertexAttribArray(location);
}

// With a depth buffer if it has samples.
GLuint newFramebuffer(const ByteImage& image, int samples) {
  GLuint framebuffer = 0;
  glGenFramebuffers(1, &framebuffer);
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  const auto attach = [&](GLenum attachment, GLenum format) {
    GLuint buffer = 0;
    glGenRenderbuffers(1, &buffer);
    glBindRenderbuffer(GL_RENDERBUFFER, buffer);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, image.width, image.height);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER, buffer);
  };
  attach(GL_COLOR_ATTACHMENT0, GL_RGBA8);
  if (samples > 0) attach(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24);
  return framebuffer;
}

// OpenGL's first row is the picture's top, so that rows and sample positions are the same as Terrazzo's.
glm::mat4 clipFromWorld(const Camera& camera) {
  const Vec2d size(camera.width, camera.height);
  Mat4d clipFromCamera(0);
  clipFromCamera[0].x = 2 * camera.focal.x / size.x;
  clipFromCamera[1].y = 2 * camera.focal.y / size.y;
  clipFromCamera[2] = Vec4d(2.0 * camera.principal / size - 1.0, 1, 1);
  clipFromCamera[3].z = -2 * kNear;
  return clipFromCamera * camera.cameraFromObject(Mat4d(1));
}

void run(const Mesh& mesh, const std::vector<Camera>& cameras, const std::filesystem::path& folder) {
  if (mesh.colors.empty()) throw Error("the mesh has no vertex colours");
  const std::string driver = openContext();
  const GLint matrixLocation = glGetUniformLocation(useProgram(), "clipFromWorld");
  uploadAttribute(0, mesh.positions);
  uploadAttribute(1, mesh.colors);
  upload(GL_ELEMENT_ARRAY_BUFFER, mesh.triangles);
  ByteImage image(cameras.front().width, cameras.front().height, 4);
  const GLuint multisampled = newFramebuffer(image, 4);
  const GLuint resolved = newFramebuffer(image, 0);
  glViewport(0, 0, image.width, image.height);
  glEnable(GL_DEPTH_TEST);
  glClearColor(0, 0, 0, 1);

  const auto draw = [&](const Camera& camera) {
    const glm::mat4 matrix = clipFromWorld(camera);
    glUniformMatrix4fv(matrixLocation, 1, GL_FALSE, &matrix[0].x);
    glBindFramebuffer(GL_FRAMEBUFFER, multisampled);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glDrawElements(GL_TRIANGLES, 3 * mesh.size(), GL_UNSIGNED_INT, nullptr);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, resolved);
    glBlitFramebuffer(0, 0, image.width, image.height, 0, 0, image.width, image.height, GL_COLOR_BUFFER_BIT,
                      GL_NEAREST);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, resolved);
    glReadPixels(0, 0, image.width, image.height, GL_RGBA, GL_UNSIGNED_BYTE, image.values.data());
    if (const GLenum error = glGetError()) throw Error(fmt::format("OpenGL error {:#x}", error));
  };

  // The pass that saves the pictures is also the warm-up.
  std::filesystem::create_directories(folder);
  for (size_t view = 0; view < cameras.size(); ++view) {
    draw(cameras[view]);
    writeImage(folder / fmt::format("{:04}.png", view), image);
  }
  std::vector<double> times;
  for (size_t frame = 0; frame < kTimedPasses * cameras.size(); ++frame) {
    const auto start = std::chrono::steady_clock::now();
    draw(cameras[frame % cameras.size()]);
    times.push_back(std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count());
  }
  std::ranges::sort(times);
  fmt::print("{{\"median_ms\": {}, \"driver\": \"{}\"}}\n", times[times.size() / 2], driver);
}

}  // namespace
}  // namespace terrazzo

int main(int argc, char** argv) try {
  using namespace terrazzo;
  if (argc != 4) throw Error("usage: benchmark_llvmpipe MESH.ply TRANSFORMS.json OUT_FOLDER");
  run(std::get<Mesh>(*loadAsset(argv[1]).parts.at(0).model), loadCameras(argv[2]), argv[3]);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}

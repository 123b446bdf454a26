// Draws a model or a scene as `terrazzo render INPUT -o IMAGE` does.
#include <terrazzo/core/error.h>
#include <terrazzo/io/image_file.h>
#include <terrazzo/render/renderer.h>
#include <terrazzo/scene/load.h>
#include <terrazzo/scene/orbit.h>
#include <terrazzo/scene/outline.h>

#include <cstdio>

int main(int count, char** words) {
  if (count != 3) {
    std::fputs("Usage: draw INPUT IMAGE.png\n", stderr);
    return 2;
  }
  try {
    const std::filesystem::path inputs[] = {words[1]};
    const terrazzo::Scene scene = terrazzo::loadScene(inputs);
    const terrazzo::Camera camera = orbitCameras(outlinePoints(scene), terrazzo::Orbit{.up = scene.upDirection()})[0];
    const terrazzo::Frame frame = terrazzo::Renderer::create()->render(scene.drawList(), camera);
    terrazzo::writeImage(words[2], frame.color);
  } catch (const terrazzo::Error& error) {
    std::fprintf(stderr, "draw: %s\n", error.what());
    return 1;
  }
}

// Draws a model or a scene from 4 units up the Z axis. In the left half, a grey wall goes through the origin.
#include <stdio.h>
#include <string.h>
#include <terrazzo/c/terrazzo.h>

enum { kSide = 256 };

static uint8_t color[kSide][kSide][4];
static float depth[kSide][kSide];

int main(int count, char** words) {
  if (count != 2) {
    fputs("Usage: draw INPUT > IMAGE.ppm\n", stderr);
    return 2;
  }
  for (int y = 0; y < kSide; ++y) {
    memset(color[y], 128, sizeof color[y] / 2);
    for (int x = 0; x < kSide / 2; ++x) depth[y][x] = 4;
  }
  const TerrazzoCamera camera = {
      .world_from_camera = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 4, 1}, .vertical_fov = 0.8, .near_plane = 0.1};
  const TerrazzoTarget target = {.width = kSide,
                                 .height = kSide,
                                 .color = color,
                                 .color_size = sizeof color,
                                 .color_stride = sizeof color[0],
                                 .depth = depth,
                                 .depth_size = sizeof depth,
                                 .depth_stride = sizeof depth[0]};

  TerrazzoAsset* asset = NULL;
  TerrazzoWorld* world = NULL;
  TerrazzoObject object = 0;
  const int failed = terrazzo_asset_load(words[1], &asset) || terrazzo_world_create(0, &world) ||
                     terrazzo_object_add(world, asset, &object) || terrazzo_world_draw(world, &camera, &target);
  terrazzo_world_free(world);
  terrazzo_asset_free(asset);
  if (failed) {
    fprintf(stderr, "draw: %s\n", terrazzo_last_error());
    return 1;
  }

  printf("P6 %d %d 255\n", kSide, kSide);
  for (int y = 0; y < kSide; ++y) {
    for (int x = 0; x < kSide; ++x) fwrite(color[y][x], 3, 1, stdout);
  }
  return 0;
}

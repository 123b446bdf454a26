// The game's own renderer. It stands for an engine's, and knows nothing of Terrazzo.
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "vector.h"

typedef struct {
  int width, height;
  uint8_t* color;  // B, G, R, A
  size_t colorStride;
  float* depth;  // along the view, in rows with no gaps

  Vector eye;
  Axes axes;  // it looks along -Z, and does not roll
  double verticalFov;
} Canvas;

// These come first, since they fill every pixel.
void drawSkyAndGround(const Canvas* canvas);

void drawBox(const Canvas* canvas, Box box, Vector color);
void drawBall(const Canvas* canvas, Vector center, double radius, Vector color);

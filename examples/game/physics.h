// Boxes and balls that tumble over a floor and some fixed blocks, by impulses.
#pragma once

#include <stdbool.h>

#include "vector.h"

typedef struct {
  Vector center;
  Axes axes;
  Vector half;  // of its sides; of a ball, its radius
  bool round;
  double mass;  // infinite for what nothing can push
  Vector velocity;
  Vector spin;  // radians a second about each of the world's axes
  bool awake;   // it stands still until something hits it
} Body;

void moveBody(Body* body, const Box* blocks, int blockCount, double seconds);

// Parts the two if they touch.
void collide(Body* ball, Body* box);

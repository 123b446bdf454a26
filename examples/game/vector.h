// Y is up, lengths are in metres, and the floor is at 0.
#pragma once

#include <math.h>

typedef struct {
  double x, y, z;
} Vector;

// A rotation, as the places that it takes the three axes to.
typedef struct {
  Vector x, y, z;
} Axes;

// Its sides follow the world's axes.
typedef struct {
  Vector center;
  Vector half;
} Box;

static inline Vector plus(Vector a, Vector b) { return (Vector){a.x + b.x, a.y + b.y, a.z + b.z}; }
static inline Vector minus(Vector a, Vector b) { return (Vector){a.x - b.x, a.y - b.y, a.z - b.z}; }
static inline Vector times(Vector a, double factor) { return (Vector){a.x * factor, a.y * factor, a.z * factor}; }
static inline double dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static inline double length(Vector a) { return sqrt(dot(a, a)); }
static inline Vector unit(Vector a) { return times(a, 1 / length(a)); }

static inline Vector cross(Vector a, Vector b) {
  return (Vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline Vector turned(Axes axes, Vector a) {
  return plus(plus(times(axes.x, a.x), times(axes.y, a.y)), times(axes.z, a.z));
}

static inline Vector turnedBack(Axes axes, Vector a) {
  return (Vector){dot(axes.x, a), dot(axes.y, a), dot(axes.z, a)};
}

// One of the eight, from the box's centre.
static inline Vector cornerOf(Vector half, int index) {
  return (Vector){index & 1 ? half.x : -half.x, index & 2 ? half.y : -half.y, index & 4 ? half.z : -half.z};
}

#include "physics.h"

static const double kGravity = 9.81;
static const double kBounce = 0.25;
static const double kFriction = 0.5;
static const double kSpinDrag = 1.5;  // a second

// The same about every axis, which is near enough.
static double inertiaOf(const Body* body) { return body->mass * dot(body->half, body->half) * 2 / 9; }

static Vector velocityAt(const Body* body, Vector point) {
  return plus(body->velocity, cross(body->spin, minus(point, body->center)));
}

// The speed that a unit of impulse at a point gives that point.
static double mobility(const Body* body, Vector point, Vector direction) {
  const Vector lever = cross(minus(point, body->center), direction);
  return 1 / body->mass + dot(lever, lever) / inertiaOf(body);
}

static void push(Body* body, Vector point, Vector impulse) {
  body->velocity = plus(body->velocity, times(impulse, 1 / body->mass));
  body->spin = plus(body->spin, times(cross(minus(point, body->center), impulse), 1 / inertiaOf(body)));
  body->awake = true;
}

// `normal` points from the second to the first.
static void resolve(Body* first, Body* second, Vector point, Vector normal, double overlap) {
  const Vector parting = times(normal, overlap / (1 / first->mass + 1 / second->mass));
  first->center = plus(first->center, times(parting, 1 / first->mass));
  second->center = minus(second->center, times(parting, 1 / second->mass));

  const Vector relative = minus(velocityAt(first, point), velocityAt(second, point));
  const double closing = -dot(relative, normal);
  if (closing <= 0) return;
  const double bounce = closing > 1 ? kBounce : 0;  // or nothing would come to rest
  const double strength = (1 + bounce) * closing / (mobility(first, point, normal) + mobility(second, point, normal));
  Vector impulse = times(normal, strength);
  const Vector sliding = plus(relative, times(normal, closing));
  if (length(sliding) > 1e-9) {
    const Vector along = unit(sliding);
    const double stopping = length(sliding) / (mobility(first, point, along) + mobility(second, point, along));
    impulse = minus(impulse, times(along, fmin(stopping, kFriction * strength)));
  }
  push(first, point, impulse);
  push(second, point, times(impulse, -1));
}

// Of a ball around `center` on `body`, with the nearest face of the box.
static void touch(Body* body, Vector center, double radius, Body* box) {
  const Vector inside = turnedBack(box->axes, minus(center, box->center));
  const Vector gaps = minus((Vector){fabs(inside.x), fabs(inside.y), fabs(inside.z)}, box->half);
  const double gap = fmax(gaps.x, fmax(gaps.y, gaps.z));
  if (gap >= radius) return;
  const Vector normal = gap == gaps.y   ? times(box->axes.y, copysign(1, inside.y))
                        : gap == gaps.x ? times(box->axes.x, copysign(1, inside.x))
                                        : times(box->axes.z, copysign(1, inside.z));
  resolve(body, box, minus(center, times(normal, radius)), normal, radius - gap);
}

void collide(Body* ball, Body* box) { touch(ball, ball->center, ball->half.x, box); }

static void land(Body* body, Box block) {
  Body fixed = {block.center, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, block.half, .mass = INFINITY};
  if (body->round) collide(body, &fixed);
  for (int index = 0; index < 8 && !body->round; ++index) {
    touch(body, plus(body->center, turned(body->axes, cornerOf(body->half, index))), 0, &fixed);
  }
}

void moveBody(Body* body, const Box* blocks, int blockCount, double seconds) {
  if (!body->awake) return;
  body->velocity.y -= kGravity * seconds;
  body->spin = times(body->spin, 1 - kSpinDrag * seconds);
  land(body, (Box){{0, -1000, 0}, {1000, 1000, 1000}});
  for (int index = 0; index < blockCount; ++index) land(body, blocks[index]);

  body->center = plus(body->center, times(body->velocity, seconds));
  const Vector turn = times(body->spin, seconds);
  const Vector x = unit(plus(body->axes.x, cross(turn, body->axes.x)));
  const Vector z = unit(cross(x, plus(body->axes.y, cross(turn, body->axes.y))));
  body->axes = (Axes){x, cross(z, x), z};
}

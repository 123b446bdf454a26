#include "game.h"

#include <stdio.h>
#include <stdlib.h>

static const Axes kUpright = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
static const double kPropSize = 0.55;  // its longest side
static const double kPedestalHeight = 0.6;
static const double kBallRadius = 0.09;
static const double kWalkingSpeed = 2;
static const double kTurningSpeed = 1.5;
static const double kThrowingSpeed = 9;
static const int kSubsteps = 8;

void check(TerrazzoStatus status) {
  if (status == TERRAZZO_OK) return;
  fprintf(stderr, "terrazzo_game: %s\n", terrazzo_last_error());
  exit(1);
}

static Vector vectorOf(const double values[3]) { return (Vector){values[0], values[1], values[2]}; }

static void writeMatrix(Axes axes, Vector origin, double matrix[16]) {
  const Vector columns[4] = {axes.x, axes.y, axes.z, origin};
  for (int column = 0; column < 4; ++column, matrix += 4) {
    matrix[0] = columns[column].x;
    matrix[1] = columns[column].y;
    matrix[2] = columns[column].z;
    matrix[3] = column == 3;
  }
}

static TerrazzoObject addObject(TerrazzoWorld* world, const char* path, TerrazzoAssetInfo* info) {
  TerrazzoAsset* asset = NULL;
  TerrazzoObject object = 0;
  check(terrazzo_asset_load(path, &asset));
  check(terrazzo_asset_info(asset, info));
  check(terrazzo_object_add(world, asset, &object));
  terrazzo_asset_free(asset);
  return object;
}

// Stands it up, at the size of all props, in a box that fits it.
static Prop loadProp(TerrazzoWorld* world, const char* path, bool yUp, Box pedestal) {
  TerrazzoAssetInfo info;
  Prop prop = {.object = addObject(world, path, &info)};
  const Vector size = minus(vectorOf(info.max), vectorOf(info.min));
  const double scale = kPropSize / fmax(fmax(size.x, size.y), fmax(size.z, 1e-9));
  const Vector up = yUp ? kUpright.y : vectorOf(info.up);
  const Vector back = unit(cross(fabs(up.x) < 0.9 ? kUpright.x : kUpright.y, up));
  const Axes own = {times(cross(up, back), scale), times(up, scale), times(back, scale)};
  prop.bodyFromAsset = (Axes){turnedBack(own, kUpright.x), turnedBack(own, kUpright.y), turnedBack(own, kUpright.z)};
  prop.assetCenter = plus(vectorOf(info.min), times(size, 0.5));
  const Vector half = turnedBack(own, times(size, 0.5));
  prop.body.half = (Vector){fmax(fabs(half.x), 0.02), fmax(fabs(half.y), 0.02), fmax(fabs(half.z), 0.02)};
  prop.home = plus(pedestal.center, (Vector){0, pedestal.half.y + prop.body.half.y, 0});
  return prop;
}

void startGame(Game* game, const char* capture, const char* const* objects, int objectCount, bool yUp) {
  *game = (Game){.eye = {0, 1.5, 5}, .pitch = -0.2};
  TerrazzoAssetInfo info;
  check(terrazzo_world_create(0, &game->world));
  game->capture = addObject(game->world, capture, &info);
  for (int index = 0; index < kProps; ++index) {
    const double half = kPropSize / 2 + 0.01;
    const Vector center = {1.3 * (index - 1), kPedestalHeight / 2, index == 1 ? 2.2 : 1.8};
    game->pedestals[index] = (Box){center, {half, kPedestalHeight / 2, half}};
    game->props[index] = loadProp(game->world, objects[index % objectCount], yUp, game->pedestals[index]);
  }
  resetProps(game);
}

void endGame(Game* game) { terrazzo_world_free(game->world); }

void resetProps(Game* game) {
  for (Prop* prop = game->props; prop != game->props + kProps; ++prop) {
    prop->body = (Body){prop->home, kUpright, prop->body.half, .mass = 3.5};
  }
  game->thrown = 0;
}

static Axes viewAxes(const Game* game) {
  const Vector right = {cos(game->yaw), 0, -sin(game->yaw)};
  const Vector back = {sin(game->yaw) * cos(game->pitch), -sin(game->pitch), cos(game->yaw) * cos(game->pitch)};
  return (Axes){right, cross(back, right), back};
}

void throwBall(Game* game) {
  const Axes view = viewAxes(game);
  game->balls[game->thrown++ % kBalls] = (Body){.center = plus(game->eye, turned(view, (Vector){0.03, -0.15, -0.3})),
                                                .axes = kUpright,
                                                .half = {kBallRadius, kBallRadius, kBallRadius},
                                                .round = true,
                                                .mass = 0.8,
                                                .velocity = turned(view, (Vector){0, 2, -kThrowingSpeed}),
                                                .awake = true};
}

static int ballCount(const Game* game) { return game->thrown < kBalls ? game->thrown : kBalls; }

void stepGame(Game* game, Controls controls) {
  const double seconds = 1.0 / kStepsASecond / kSubsteps;
  game->yaw += controls.turnLeft * kTurningSpeed / kStepsASecond;
  game->pitch = fmax(-1.4, fmin(game->pitch + controls.lookUp * kTurningSpeed / kStepsASecond, 1.4));
  const Vector right = viewAxes(game).x;
  const Vector walk =
      times(plus(times(right, controls.right), times(cross(kUpright.y, right), controls.forward)), kWalkingSpeed);
  for (int substep = 0; substep < kSubsteps; ++substep) {
    game->seconds += seconds;
    game->eye = plus(game->eye, times(walk, seconds));
    Body player = {minus(game->eye, (Vector){0, 0.4, 0}), kUpright, {0.45, 0.45, 0.45}, true, INFINITY, walk};
    for (Prop* prop = game->props; prop != game->props + kProps; ++prop) {
      collide(&player, &prop->body);
      for (int ball = 0; ball < ballCount(game); ++ball) collide(&game->balls[ball], &prop->body);
      moveBody(&prop->body, game->pedestals, kProps, seconds);
    }
    for (int ball = 0; ball < ballCount(game); ++ball) moveBody(&game->balls[ball], game->pedestals, kProps, seconds);
  }
}

int propsDown(const Game* game) {
  int count = 0;
  for (const Prop* prop = game->props; prop != game->props + kProps; ++prop) {
    count += prop->body.center.y < kPedestalHeight || prop->body.axes.y.y < 0.5;
  }
  return count;
}

static void placeProp(TerrazzoWorld* world, const Prop* prop) {
  const Axes body = prop->body.axes;
  const Axes own = prop->bodyFromAsset;
  const Axes axes = {turned(body, own.x), turned(body, own.y), turned(body, own.z)};
  double worldFromAsset[16];
  writeMatrix(axes, minus(prop->body.center, turned(axes, prop->assetCenter)), worldFromAsset);
  check(terrazzo_object_set_transform(world, prop->object, worldFromAsset));
}

View viewGame(const Game* game) {
  View view = {.eye = game->eye, .axes = viewAxes(game), .camera = {.vertical_fov = 0.85, .near_plane = 0.1}};
  writeMatrix(view.axes, view.eye, view.camera.world_from_camera);
  for (int index = 0; index < kProps; ++index) {
    view.shapes[view.shapeCount++] = (Shape){game->pedestals[index], false, {0.62, 0.66, 0.85}};
  }
  for (const Body* ball = game->balls; ball != game->balls + ballCount(game); ++ball) {
    view.shapes[view.shapeCount++] = (Shape){{ball->center, ball->half}, true, {0.15, 0.35, 1}};
  }
  for (int index = 0; index < kProps; ++index) placeProp(game->world, &game->props[index]);
  check(terrazzo_object_set_time(game->world, game->capture, game->seconds));
  return view;
}

void drawGame(const Game* game, Canvas* canvas) {
  const View view = viewGame(game);
  canvas->eye = view.eye;
  canvas->axes = view.axes;
  canvas->verticalFov = view.camera.vertical_fov;
  drawSkyAndGround(canvas);
  for (const Shape* shape = view.shapes; shape != view.shapes + view.shapeCount; ++shape) {
    shape->round ? drawBall(canvas, shape->bounds.center, shape->bounds.half.x, shape->color)
                 : drawBox(canvas, shape->bounds, shape->color);
  }

  const size_t depthStride = canvas->width * sizeof(float);
  const TerrazzoTarget target = {.width = canvas->width,
                                 .height = canvas->height,
                                 .color_order = TERRAZZO_COLOR_BGRA,
                                 .color = canvas->color,
                                 .color_size = canvas->height * canvas->colorStride,
                                 .color_stride = canvas->colorStride,
                                 .depth_kind = TERRAZZO_DEPTH_LINEAR,
                                 .depth = canvas->depth,
                                 .depth_size = canvas->height * depthStride,
                                 .depth_stride = depthStride};
  check(terrazzo_world_draw(game->world, &view.camera, &target));
}

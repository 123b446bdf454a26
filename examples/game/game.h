// The level and its rules. Every call of Terrazzo is in game.c, but for those in vulkan.c.
#pragma once

#include <terrazzo/c/terrazzo.h>

#include "canvas.h"
#include "physics.h"

enum { kProps = 3, kBalls = 8, kStepsASecond = 60 };

// A splat object on a pedestal.
typedef struct {
  TerrazzoObject object;
  Body body;
  Axes bodyFromAsset;  // with its scale
  Vector assetCenter;
  Vector home;
} Prop;

typedef struct {
  TerrazzoWorld* world;
  TerrazzoObject capture;
  Prop props[kProps];
  Box pedestals[kProps];
  Body balls[kBalls];
  int thrown;
  Vector eye;
  double yaw, pitch;
  double seconds;
} Game;

// Each is from -1 to 1.
typedef struct {
  double forward, right, turnLeft, lookUp;
} Controls;

// What the game draws by itself.
typedef struct {
  Box bounds;
  bool round;
  Vector color;
} Shape;

// One frame, for either of the game's renderers.
typedef struct {
  Vector eye;
  Axes axes;
  TerrazzoCamera camera;
  Shape shapes[kProps + kBalls];
  int shapeCount;
} View;

// Ends the program with Terrazzo's message if a call has failed.
void check(TerrazzoStatus status);

// The props take the objects in turn. Unless those are known to have Y up, Terrazzo says which way they stand.
void startGame(Game* game, const char* capture, const char* const* objects, int objectCount, bool yUp);
void endGame(Game* game);

void resetProps(Game* game);
void throwBall(Game* game);
void stepGame(Game* game, Controls controls);
int propsDown(const Game* game);

// Also moves Terrazzo's objects to where they are now.
View viewGame(const Game* game);

// Draws on the CPU, and sets the canvas's camera.
void drawGame(const Game* game, Canvas* canvas);

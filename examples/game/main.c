// The window, the keys and the clock.
#include <SDL.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "game.h"
#include "require.h"
#include "vulkan.h"

static const char kUsage[] =
    "Usage: terrazzo_game [--script] [--vulkan] [CAPTURE OBJECT...]\n"
    "Walk through CAPTURE, which has Y up and its floor at 0, and knock up to three OBJECTs off their pedestals.\n"
    "With no files, it takes those that `make demo` writes.\n"
    "  W A S D walk, the arrows look, Space throws a ball, R starts again, Escape ends.\n"
    "  --script  takes lines of KEY STEPS from standard input, and holds each key for that many sixtieths of a "
    "second\n"
    "  --vulkan  draws with Vulkan 1.3, and has Terrazzo draw into the same images\n";

enum { kWidth = 960, kHeight = 540, kLongestPath = 4096 };

typedef struct {
  Game game;
  SDL_Window* window;
  Vulkan* vulkan;  // null if the CPU draws
  float* depth;
  bool held[SDL_NUM_SCANCODES];
  bool over;
} App;

static void takeEvents(App* app) {
  for (SDL_Event event; SDL_PollEvent(&event);) {
    if (event.type == SDL_QUIT) app->over = true;
    if (event.type != SDL_KEYDOWN && event.type != SDL_KEYUP) continue;
    const SDL_Scancode key = event.key.keysym.scancode;
    app->held[key] = event.type == SDL_KEYDOWN;
    if (event.type == SDL_KEYUP || event.key.repeat) continue;
    if (key == SDL_SCANCODE_SPACE) throwBall(&app->game);
    if (key == SDL_SCANCODE_R) resetProps(&app->game);
    if (key == SDL_SCANCODE_ESCAPE) app->over = true;
  }
}

static void step(App* app) {
  const bool* held = app->held;
  stepGame(
      &app->game,
      (Controls){held[SDL_SCANCODE_W] - held[SDL_SCANCODE_S], held[SDL_SCANCODE_D] - held[SDL_SCANCODE_A],
                 held[SDL_SCANCODE_LEFT] - held[SDL_SCANCODE_RIGHT], held[SDL_SCANCODE_UP] - held[SDL_SCANCODE_DOWN]});
}

// Both renderers draw straight into the window's own pixels.
static void showFromCpu(App* app) {
  const SDL_Surface* surface = SDL_GetWindowSurface(app->window);
  require(surface != NULL, NULL);
  require(surface->format->BytesPerPixel == 4 && surface->format->Bmask == 0xFF, "the screen's pixels are not BGRA");
  app->depth = realloc(app->depth, sizeof(float) * surface->w * surface->h);  // NOLINT: failure ends the program
  require(app->depth != NULL, "out of memory");
  drawGame(&app->game, &(Canvas){surface->w, surface->h, surface->pixels, surface->pitch, app->depth});
  SDL_UpdateWindowSurface(app->window);
}

static void show(App* app) {
  app->vulkan != NULL ? showFromVulkan(app->vulkan, &app->game) : showFromCpu(app);
  char title[100];
  snprintf(title, sizeof title, "%d of %d down. W A S D, arrows, Space, R", propsDown(&app->game), kProps);
  if (strcmp(title, SDL_GetWindowTitle(app->window)) != 0) SDL_SetWindowTitle(app->window, title);
}

static Uint64 stepsByTheClock(void) { return SDL_GetTicks64() * kStepsASecond / 1000; }

static void play(App* app) {
  const Uint64 mostAtOnce = kStepsASecond / 4;
  for (Uint64 done = stepsByTheClock(); !app->over;) {
    while (stepsByTheClock() == done) SDL_Delay(1);
    takeEvents(app);
    const Uint64 now = stepsByTheClock();
    for (Uint64 count = SDL_min(now - done, mostAtOnce); count > 0; --count) step(app);
    done = now;
    show(app);
  }
}

static void sendKey(App* app, SDL_EventType type, SDL_Scancode key) {
  SDL_PushEvent(&(SDL_Event){.key = {.type = type, .keysym.scancode = key}});
  takeEvents(app);
}

// After each line it shows a frame, and then prints how many are down and the height of each.
static void playScript(App* app) {
  for (char line[100]; !app->over && fgets(line, sizeof line, stdin) != NULL;) {
    char name[32];
    int steps = 0;
    require(sscanf(line, "%31s %5d", name, &steps) == 2, "a line of a script is KEY STEPS, such as: W 60");
    const SDL_Scancode key = SDL_GetScancodeFromName(name);
    require(key != SDL_SCANCODE_UNKNOWN, "the script names an unknown key");
    sendKey(app, SDL_KEYDOWN, key);
    for (; steps > 0; --steps) step(app);
    sendKey(app, SDL_KEYUP, key);
    show(app);
    printf("%d", propsDown(&app->game));
    for (int index = 0; index < kProps; ++index) printf(" %.3f", app->game.props[index].body.center.y);
    printf("\n");
    fflush(stdout);
  }
}

// `make demo` writes them beside this program.
static void startDemo(Game* game) {
  const char* const names[1 + kProps] = {"scene.json", "lemon.ply", "apple.ply", "orange.ply"};
  char paths[1 + kProps][kLongestPath];
  char* folder = SDL_GetBasePath();
  require(folder != NULL, NULL);
  for (int index = 0; index <= kProps; ++index) snprintf(paths[index], kLongestPath, "%sdemo/%s", folder, names[index]);
  SDL_free(folder);
  FILE* scene = fopen(paths[0], "r");
  require(scene != NULL, "run `make demo` first, or name a capture and an object");
  fclose(scene);
  startGame(game, paths[0], (const char* const[]){paths[1], paths[2], paths[3]}, kProps, true);
}

int main(int count, char** words) {
  bool scripted = false;
  bool withVulkan = false;
  const char* const* files = (const char* const*)words + 1;
  int fileCount = count - 1;
  for (; fileCount > 0; ++files, --fileCount) {
    if (strcmp(files[0], "--script") == 0) {
      scripted = true;
    } else if (strcmp(files[0], "--vulkan") == 0) {
      withVulkan = true;
    } else {
      break;
    }
  }
  if (fileCount == 1 || fileCount > 1 + kProps || (fileCount > 0 && files[0][0] == '-')) {
    const bool asked = strcmp(files[0], "--help") == 0;
    fputs(kUsage, asked ? stdout : stderr);
    return asked ? 0 : 2;
  }

  App app = {.over = false};
  fileCount == 0 ? startDemo(&app.game) : startGame(&app.game, files[0], files + 1, fileCount - 1, false);
  SDL_SetHint(SDL_HINT_FRAMEBUFFER_ACCELERATION, "0");  // without a GPU, OpenGL would only copy each frame again
  require(SDL_Init(SDL_INIT_VIDEO) == 0, NULL);
  require(scripted || strcmp(SDL_GetCurrentVideoDriver(), "offscreen") != 0, "there is no screen to play on");
  app.window = SDL_CreateWindow("", SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED, kWidth, kHeight,
                                SDL_WINDOW_RESIZABLE | (withVulkan ? SDL_WINDOW_VULKAN : 0));
  require(app.window != NULL, NULL);
  if (withVulkan) app.vulkan = startVulkan(app.window);
  scripted ? playScript(&app) : play(&app);
  if (withVulkan) endVulkan(app.vulkan);
  endGame(&app.game);
  free(app.depth);
  SDL_Quit();
  return 0;
}

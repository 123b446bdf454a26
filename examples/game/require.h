#pragma once

#include <SDL.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

// Ends the program unless the condition holds. Without a `problem`, SDL has the reason.
static inline void require(bool condition, const char* problem) {
  if (condition) return;
  fprintf(stderr, "terrazzo_game: %s\n", problem != NULL ? problem : SDL_GetError());
  exit(1);
}

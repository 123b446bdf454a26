// What the script of an exported page is told besides the models. web_main.mjs has its type.
#pragma once

#include "terrazzo/io/support/json.h"
#include "terrazzo/scene/output/web/first_view.h"

namespace terrazzo::web {

// Returns the map from the page's frame to the one in which it is drawn. That has the orbited point at its origin and a
// fixed scale, so that a SOG's 16 bits and the renderer's half floats serve a model of any size, anywhere.
Mat4d drawnFromPage(const FirstView& view);

// The view, the background and the lights, in the frame in which the page is drawn.
Json settingsOfPage(const Content& content, const FirstView& view);

}  // namespace terrazzo::web

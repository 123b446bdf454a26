// Loads each input as `terrazzo info` does, and prints a line for it: its error, or else its warnings, if any.
// A test that has a thousand inputs so starts one process and not a thousand.
#include <iostream>

#include "terrazzo/core/error.h"
#include "terrazzo/scene/load.h"
#include "terrazzo/scene/summary.h"

int main(int count, char** words) {
  for (const std::filesystem::path input : std::span(words, count).subspan(1)) {
    try {
      const terrazzo::Scene scene = terrazzo::loadScene({&input, 1});
      terrazzo::summarize(scene);
      scene.upDirection();
      for (const std::string& warning : terrazzo::loadWarnings(scene)) std::cout << "warning: " << warning;
    } catch (const terrazzo::Error& error) {
      std::cout << error.what();
    }
    std::cout << '\n';
  }
}

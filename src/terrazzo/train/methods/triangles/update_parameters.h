// What the optimizer needs for one step on triangle splats.
#pragma once

#include "terrazzo/train/methods/splats/rates.h"

namespace terrazzo::train::triangle {

struct UpdateParameters {
  splat::Rates rates;
  float sigmaRate;  // the learning rate of log sigma
  float minLogSigma;
  float maxLogSigma;
  float opacityGradient;      // of the opacity regularizer, with respect to each opacity
  float inverseAreaGradient;  // of the size regularizer, with respect to each inverse area
  float view;                 // counted from 1
  float pixelArea;            // of a pixel of the photograph, in pixels of the frame
};

}  // namespace terrazzo::train::triangle

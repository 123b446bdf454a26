// The fragments along one ray, gathered in any order. Those that too little light would reach are dropped on the way.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "terrazzo/core/maths.h"
#include "terrazzo/render/prepared/pixel.h"

namespace terrazzo::sensors {

struct Fragment {
  float order;  // the distance along the ray at which it is blended: for a splat, that of its centre
  float distance;
  float alpha;
  uint32_t target;
  uint32_t primitive;
  Vec2 shares{0};  // on a mesh, the barycentric weights of the face's second and third corner
};

// Meshes are added first, since a splat counts only by the share of it that lies in front of them.
class Fragments {
 public:
  void beginMeshes(float from, float to) {
    heap_.clear();
    stop_.reset();
    from_ = from;
    to_ = to;
    transmittance_ = 1;
    enough_ = kIdTransmittance;
  }

  // Splats are gathered until transmittance falls to `enough`, which is at most a half.
  void beginSplats(float enough) {
    if (isFull()) {
      stop_ = heap_.front();
      to_ = stop_->distance;
      dropLast();
    }
    enough_ = enough;
  }

  float from() const { return from_; }

  // Nothing that lies wholly beyond this can count.
  float to() const { return isFull() ? std::min(to_, heap_.front().order) : to_; }

  bool wants(float order) const { return order > from_ && !(isFull() && order > heap_.front().order); }

  // The fragment at which the meshes alone stop half of the light.
  const std::optional<Fragment>& stop() const { return stop_; }

  // A ray along an edge or through a vertex crosses all the faces there, but only one may count.
  bool hasTwinOf(const Fragment& fragment) const {
    return std::ranges::any_of(heap_, [&](const Fragment& other) {
      return other.target == fragment.target && std::abs(other.order / fragment.order - 1) < kTieRatio - 1;
    });
  }

  void add(const Fragment& fragment) {
    heap_.push_back(fragment);
    std::ranges::push_heap(heap_, kIsBefore);
    transmittance_ *= passedBy(fragment);
    while (transmittance_ <= enough_ * passedBy(heap_.front())) dropLast();
  }

  // Returns them from front to back. Nothing can be added afterwards.
  const std::vector<Fragment>& finish() {
    std::ranges::sort_heap(heap_, kIsBefore);
    if (stop_) heap_.push_back(*stop_);
    return heap_;
  }

 private:
  static constexpr auto kIsBefore = [](const Fragment& a, const Fragment& b) {
    return a.order != b.order ? a.order < b.order : std::pair(a.target, a.primitive) < std::pair(b.target, b.primitive);
  };

  // It is never zero, so that a fragment can be divided out again.
  static double passedBy(const Fragment& fragment) { return std::max(1.0 - fragment.alpha, 1e-6); }

  bool isFull() const { return transmittance_ <= enough_; }

  void dropLast() {
    transmittance_ /= passedBy(heap_.front());
    std::ranges::pop_heap(heap_, kIsBefore);
    heap_.pop_back();
  }

  std::vector<Fragment> heap_;  // the last one is on top
  std::optional<Fragment> stop_;
  float from_ = 0;
  float to_ = 0;
  double transmittance_ = 1;
  double enough_ = 0;
};

}  // namespace terrazzo::sensors

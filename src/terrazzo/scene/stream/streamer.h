// Turns streamed models into the instances to draw for a camera, and reads the levels that they need from disk.
#pragma once

#include <condition_variable>
#include <deque>
#include <exception>
#include <thread>

#include "terrazzo/scene/stream/level_choice.h"
#include "terrazzo/scene/stream/run_cache.h"
#include "terrazzo/scene/streaming.h"

namespace terrazzo {

// A streamer is thread-safe. Calls from several threads take turns.
class Streamer {
 public:
  // Statistics since the streamer was made.
  struct Counts {
    size_t frames = 0;
    size_t splats = 0;      // over all the frames
    size_t mostSplats = 0;  // the peak of one frame
    size_t lateFrames = 0;  // frames in which a leaf's chosen level had not arrived
    size_t filesRead = 0;
    size_t mostBytes = 0;  // the peak of the cache
  };

  // `allAround` also gives what is out of view, as shadows need. Throws Error for limits that are not positive, and
  // FileError if a file cannot be read, now or in the background since the last call.
  std::vector<Instance> instancesFor(std::span<const StreamedInstance> streamed, const Camera& camera,
                                     const Streaming& streaming, bool allAround);

  // Returns when nothing is left to read in the background.
  void wait();

  Counts counts() const;

 private:
  struct Request {
    std::shared_ptr<const StreamedModel> model;
    size_t chunk;
  };
  struct Need;

  static std::vector<Request> requestsFor(std::vector<Need> needs);
  std::vector<Need> needsOf(std::span<const StreamedInstance> streamed, std::span<const LeafChoice> leaves);
  SharedModel nearestLoaded(const StreamedModel& model, const LeafChoice& leaf) const;
  void read(const Request& request, bool packs);
  void readLater(std::vector<Request> requests);
  void readQueue(const std::stop_token& stop);

  RunCache cache_;
  std::mutex turn_;

  mutable std::mutex mutex_;  // guards the members below
  std::condition_variable_any changed_;
  std::deque<Request> queue_;
  bool isReading_ = false;
  std::exception_ptr failure_;
  Counts counts_;
  std::jthread reader_;  // last, so that it stops first
};

}  // namespace terrazzo

#include "terrazzo/io/formats/sog/quantizer.h"

#include <algorithm>
#include <limits>
#include <span>

namespace terrazzo::sog {
namespace {

// Cuts a row of bins into runs, each of which becomes one level.
class Partition {
 public:
  Partition(std::span<const Histogram::Bin> bins, size_t runs) : totals_(1), starts_(runs) {
    for (const auto& bin : bins) totals_.push_back({totals_.back().weight + bin.weight, totals_.back().sum + bin.sum});
    gains_.assign(totals_.size(), kImpossible);
    gains_[0] = 0;
    for (size_t run = 0; run < runs; ++run) {
      previousGains_ = gains_;
      starts_[run].resize(totals_.size());
      solve(run, run + 1, totals_.size(), run, bins.size() - 1);
    }
  }

  // Where `run` starts, if it stops before the bin `end`.
  size_t start(size_t run, size_t end) const { return starts_[run][end]; }

 private:
  static constexpr double kImpossible = -std::numeric_limits<double>::infinity();

  // The squared error of a run is a constant less this.
  double gain(size_t start, size_t end) const {
    const double sum = totals_[end].sum - totals_[start].sum;
    return sum * sum / (totals_[end].weight - totals_[start].weight);
  }

  // Divide and conquer: the best start never falls as the end rises, so the middle end's best start bounds the search
  // on both sides.
  void solve(size_t run, size_t firstEnd, size_t pastEnd, size_t firstStart, size_t lastStart) {
    if (firstEnd >= pastEnd) return;
    const size_t end = (firstEnd + pastEnd) / 2;
    const size_t last = std::min(lastStart, end - 1);
    // The best start also never falls when there is one more run.
    size_t best = run == 0 ? firstStart : std::clamp<size_t>(starts_[run - 1][end], firstStart, last);
    double bestGain = kImpossible;
    for (size_t start = best; start <= last; ++start) {
      const double total = previousGains_[start] + gain(start, end);
      best = total > bestGain ? start : best;
      bestGain = std::max(bestGain, total);
    }
    gains_[end] = bestGain;
    starts_[run][end] = best;
    solve(run, firstEnd, end, firstStart, best);
    solve(run, end + 1, pastEnd, best, lastStart);
  }

  std::vector<Histogram::Bin> totals_;  // of the bins before each
  std::vector<double> gains_;           // the most that the runs so far gain, by where the last one ends
  std::vector<double> previousGains_;
  std::vector<std::vector<uint16_t>> starts_;
};

}  // namespace

Quantizer::Quantizer(const Histogram& histogram) : byteOfBin_(Histogram::kBins) {
  std::vector<Histogram::Bin> bins;
  std::vector<size_t> places;
  for (size_t place = 0; place < Histogram::kBins; ++place) {
    if (histogram.bins()[place].weight == 0) continue;
    bins.push_back(histogram.bins()[place]);
    places.push_back(place);
  }
  const size_t runs = std::min(bins.size(), levels_.size());
  const Partition partition(bins, runs);
  size_t end = bins.size();
  for (size_t run = runs; run-- > 0;) {
    Histogram::Bin total;
    const size_t start = partition.start(run, end);
    for (size_t bin = start; bin < end; ++bin) {
      total = {total.weight + bins[bin].weight, total.sum + bins[bin].sum};
      byteOfBin_[places[bin]] = run;
    }
    levels_[run] = total.sum / total.weight;
    end = start;
  }
  if (runs > 0) std::fill(levels_.begin() + runs, levels_.end(), levels_[runs - 1]);
}

}  // namespace terrazzo::sog

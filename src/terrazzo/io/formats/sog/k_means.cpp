#include "terrazzo/io/formats/sog/k_means.h"

#include <algorithm>
#include <bit>
#include <limits>
#include <queue>
#include <random>
#include <string_view>

#include "terrazzo/core/parallel.h"
#include "terrazzo/io/formats/sog/nearest.h"

namespace terrazzo::sog {
namespace {

constexpr size_t kMaxFlatCentroids = 1024;  // a search costs points times centroids; with more, cells are cheaper
constexpr size_t kCentroidsPerCell = 512;   // on average
constexpr size_t kSamplesPerCentroid = 64;  // more points hardly move a centroid
constexpr int kIterations = 4;              // careful seeds leave little for further ones to gain
constexpr size_t kPointsPerTask = 4096;
constexpr float kFar = std::numeric_limits<float>::infinity();

struct Point {
  uint32_t row;
  float weight;
};
using Points = std::vector<Point>;

// Some points in the layout of findNearer, and the nearest centroid of each so far.
class Search {
 public:
  Search(const Rows& rows, std::span<const Point> points)
      : dimensions_(rows.dimensions),
        labels_((points.size() + kPointsPerBlock - 1) / kPointsPerBlock * kPointsPerBlock),
        squaredDistances_(labels_.size(), kFar),
        blocks_(labels_.size() * dimensions_) {
    for (size_t point = 0; point < points.size(); ++point) {
      const size_t lane = point % kPointsPerBlock;
      float* column = &blocks_[(point - lane) * dimensions_ + lane];
      const std::span<const float> row = rows[points[point].row];
      for (size_t i = 0; i < dimensions_; ++i) column[i * kPointsPerBlock] = row[i];
    }
  }

  void offer(std::span<const float> centroids, uint32_t firstLabel) {
    findNearer(blocks_, dimensions_, centroids, firstLabel, squaredDistances_, labels_);
  }
  void forget() { std::ranges::fill(squaredDistances_, kFar); }
  std::span<const uint32_t> labels() const { return labels_; }
  float squaredDistance(size_t point) const { return squaredDistances_[point]; }

 private:
  size_t dimensions_;
  std::vector<uint32_t> labels_;
  std::vector<float> squaredDistances_;
  std::vector<float> blocks_;
};

// Each seed is a point, drawn in proportion to its error. There are fewer than `count` if no error is left.
std::vector<float> seeds(const Rows& rows, const Points& points, size_t count, Search& search) {
  std::mt19937 random(points.front().row);
  std::vector<float> centroids;
  std::vector<double> errorUpTo(points.size());
  size_t chosen = 0;
  for (uint32_t label = 0; label < count; ++label) {
    const std::span<const float> seed = rows[points[chosen].row];
    centroids.insert(centroids.end(), seed.begin(), seed.end());
    search.offer(seed, label);
    double error = 0;
    for (size_t point = 0; point < points.size(); ++point) {
      error += points[point].weight * search.squaredDistance(point);
      errorUpTo[point] = error;
    }
    if (error == 0) break;
    const double share = (random() + 0.5) / (std::mt19937::max() + 1.0);
    chosen = std::ranges::lower_bound(errorUpTo, share * error) - errorUpTo.begin();
  }
  return centroids;
}

void moveToMeans(const Rows& rows, const Points& points, std::span<const uint32_t> labels, std::span<float> centroids) {
  std::vector<double> sums(centroids.size());
  std::vector<double> weights(centroids.size() / rows.dimensions);
  for (size_t point = 0; point < points.size(); ++point) {
    const double weight = points[point].weight;
    const std::span<const float> row = rows[points[point].row];
    weights[labels[point]] += weight;
    for (size_t i = 0; i < row.size(); ++i) sums[labels[point] * row.size() + i] += weight * row[i];
  }
  for (size_t i = 0; i < centroids.size(); ++i) {
    if (const double weight = weights[i / rows.dimensions]; weight > 0) centroids[i] = sums[i] / weight;
  }
}

// Lloyd's algorithm, on an even sample of the points.
std::vector<float> trainedCentroids(const Rows& rows, const Points& points, size_t count) {
  Points sample(std::min(points.size(), kSamplesPerCentroid * count));
  for (size_t i = 0; i < sample.size(); ++i) sample[i] = points[i * points.size() / sample.size()];
  Search search(rows, sample);
  std::vector<float> centroids = seeds(rows, sample, count, search);
  moveToMeans(rows, sample, search.labels(), centroids);
  for (int iteration = 1; iteration < kIterations; ++iteration) {
    search.forget();
    search.offer(centroids, 0);
    moveToMeans(rows, sample, search.labels(), centroids);
  }
  return centroids;
}

Clusters flatClusters(const Rows& rows, const Points& points, size_t count) {
  Clusters clusters{trainedCentroids(rows, points, count), std::vector<uint32_t>(points.size())};
  parallelRanges(points.size(), kPointsPerTask, [&](size_t begin, size_t end) {
    Search search(rows, std::span(points).subspan(begin, end - begin));
    search.offer(clusters.centroids, 0);
    std::ranges::copy(search.labels().first(end - begin), &clusters.labels[begin]);
  });
  moveToMeans(rows, points, clusters.labels, clusters.centroids);
  return clusters;
}

Clusters oneClusterEach(const Rows& rows, const Points& points) {
  Clusters clusters;
  for (const Point& point : points) {
    clusters.centroids.insert(clusters.centroids.end(), rows[point.row].begin(), rows[point.row].end());
    clusters.labels.push_back(clusters.labels.size());
  }
  return clusters;
}

struct Cell {
  Points points;
  std::vector<uint32_t> places;  // of its points, among those of all the cells
  double error = 0;
  size_t centroids = 1;
};

std::vector<Cell> cutIntoCells(const Rows& rows, const Points& points, size_t count) {
  const Clusters coarse = flatClusters(rows, points, count);
  const Rows centres{coarse.centroids.data(), rows.dimensions, rows.dimensions};
  std::vector<Cell> cells(count);
  for (uint32_t place = 0; place < points.size(); ++place) {
    Cell& cell = cells[coarse.labels[place]];
    cell.points.push_back(points[place]);
    cell.places.push_back(place);
    const std::span<const float> row = rows[points[place].row];
    const std::span<const float> centre = centres[coarse.labels[place]];
    float squares = 0;
    for (size_t i = 0; i < row.size(); ++i) squares += (row[i] - centre[i]) * (row[i] - centre[i]);
    cell.error += points[place].weight * squares;
  }
  std::erase_if(cells, [](const Cell& cell) { return cell.points.empty(); });
  return cells;
}

// Each next centroid goes to the cell with the most error per centroid, unless all its points have one.
void allocateCentroids(size_t centroids, std::vector<Cell>& cells) {
  std::priority_queue<std::pair<double, size_t>> claims;
  const auto claim = [&](size_t index) {
    const Cell& cell = cells[index];
    if (cell.centroids < cell.points.size()) claims.emplace(cell.error / cell.centroids, index);
  };
  for (size_t index = 0; index < cells.size(); ++index) claim(index);
  for (size_t given = cells.size(); given < centroids && !claims.empty(); ++given) {
    const size_t index = claims.top().second;
    claims.pop();
    ++cells[index].centroids;
    claim(index);
  }
}

Clusters cluster(const Rows& rows, const Points& points, size_t count, const ProgressListener& listener) {
  if (points.size() <= count) return oneClusterEach(rows, points);
  if (count <= kMaxFlatCentroids) return flatClusters(rows, points, count);
  std::vector<Cell> cells = cutIntoCells(rows, points, count / kCentroidsPerCell);
  if (cells.size() == 1) return flatClusters(rows, points, kMaxFlatCentroids);  // too close together to tell apart
  allocateCentroids(count, cells);

  std::vector<Clusters> parts(cells.size());
  Progress progress(listener, "Clustering SH", cells.size());
  parallelTasks(cells.size(), [&](size_t index, int) {
    parts[index] = cluster(rows, cells[index].points, cells[index].centroids, {});
    progress.advance();
  });

  Clusters whole{.labels = std::vector<uint32_t>(points.size())};
  for (size_t index = 0; index < cells.size(); ++index) {
    const size_t firstLabel = whole.centroids.size() / rows.dimensions;
    const Clusters& part = parts[index];
    whole.centroids.insert(whole.centroids.end(), part.centroids.begin(), part.centroids.end());
    for (size_t i = 0; i < part.labels.size(); ++i) whole.labels[cells[index].places[i]] = firstLabel + part.labels[i];
  }
  return whole;
}

// Equal rows become one point, with the sum of their weights. Fills in the point of each row.
Points distinctPoints(const Rows& rows, std::span<const float> weights, std::span<uint32_t> pointOfRow) {
  constexpr uint32_t kFree = std::numeric_limits<uint32_t>::max();
  const auto bytesOf = [&](size_t row) {
    return std::string_view(reinterpret_cast<const char*>(rows[row].data()), rows[row].size_bytes());
  };
  Points points;
  std::vector<uint32_t> table(std::bit_ceil(2 * weights.size()), kFree);
  for (uint32_t row = 0; row < weights.size(); ++row) {
    size_t slot = std::hash<std::string_view>()(bytesOf(row)) & (table.size() - 1);
    while (table[slot] != kFree && bytesOf(points[table[slot]].row) != bytesOf(row)) {
      slot = (slot + 1) & (table.size() - 1);
    }
    if (table[slot] == kFree) {
      table[slot] = points.size();
      points.push_back({row, 0});
    }
    pointOfRow[row] = table[slot];
    points[table[slot]].weight += weights[row];
  }
  return points;
}

}  // namespace

Clusters kMeans(const Rows& rows, std::span<const float> weights, size_t count, const ProgressListener& listener) {
  std::vector<uint32_t> labels(weights.size());
  Clusters clusters = cluster(rows, distinctPoints(rows, weights, labels), count, listener);
  for (uint32_t& label : labels) label = clusters.labels[label];
  return {std::move(clusters.centroids), std::move(labels)};
}

}  // namespace terrazzo::sog

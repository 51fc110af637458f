// Points of the unit cube, gathered into the cells that figures show.
#pragma once

#include "core/json.hpp"
#include "runtime/study/stored_study.hpp"

namespace winnow::page {

/// Rounds to `digits` significant digits, which keeps the page small.
std::vector<double> rounded(std::span<const double> values, int digits = 4);

/// The 5th, 25th, 50th, 75th and 95th percentiles of the values that are finite; null if none is.
Json spread_of(std::vector<double> values);

/// Evenly spread draws that meet the constraints. With `by_prior` they follow the priors.
Matrix even_draws(const StoredStudy& study, std::size_t count, bool by_prior);

/// The number of bins: `usual`, or one per value for a discrete input with at most `usual` values.
/// If the bins will hold `counts`, that limit is 2.5 times as high.
std::size_t bins_of(const InputRange& input, std::size_t usual, bool counts);
std::size_t bin_of(double position, std::size_t bins);

/// A part of an input's range, which is [0, 1].
struct Window {
  double from = 0, to = 1;

  /// Around the values, with a margin on each side that is a share of their spread.
  static Window around(const std::vector<double>& positions, double margin) {
    const auto [low, high] = std::ranges::minmax(positions);
    return {std::max(0.0, low - margin * (high - low)),
            std::min(1.0, high + margin * (high - low))};
  }

  double width() const { return to - from; }
  double at(double share) const { return from + share * width(); }
  double share_of(double position) const { return (position - from) / width(); }
  bool holds(double position) const { return width() == 1 || (position >= from && position <= to); }
};

/// The share of all points that is in each bin of input k. The bins divide the window.
std::vector<double> histogram(const InputSpace& space, const Matrix& points, std::size_t k,
                              std::size_t usual = 30, Window window = {});

/// For each input, the histograms of the prior and of the draws.
Json marginals(const InputSpace& space, const Matrix& prior, const Matrix& draws, std::size_t bins);

/// The `most` inputs along which the mean of `values` changes most, in decreasing order.
std::vector<std::size_t> leading_inputs(const Matrix& points, std::span<const double> values,
                                        std::size_t most);

/// A grid over each pair of some inputs. A single input is paired with itself, in a grid one cell
/// high. Cells are numbered through all grids: by pair, then row, then column.
class PairCells {
 public:
  struct Pair {
    std::size_t x, y, columns, rows, first_cell;
  };

  PairCells(const InputSpace& space, std::vector<std::size_t> inputs, bool counts = false);
  /// Over a part of each input's range, given for every input of the space.
  PairCells(const InputSpace& space, std::vector<std::size_t> inputs, std::vector<Window> windows);

  const std::vector<Pair>& pairs() const { return pairs_; }
  std::size_t size() const { return size_; }
  const Window& window(std::size_t input) const { return windows_[input]; }
  bool holds(const Pair& pair, std::span<const double> point) const {
    return window(pair.x).holds(point[pair.x]) && window(pair.y).holds(point[pair.y]);
  }
  /// The index of a point's cell. The point must lie within the pair's windows.
  std::size_t cell(const Pair& pair, std::span<const double> point) const {
    return pair.first_cell +
           bin_of(window(pair.y).share_of(point[pair.y]), pair.rows) * pair.columns +
           bin_of(window(pair.x).share_of(point[pair.x]), pair.columns);
  }

  static constexpr std::size_t outside = SIZE_MAX;  ///< the bin of a point outside the window
  /// The bin of each point, indexed by input and then by point. Inputs with no grid have none.
  std::vector<std::vector<std::size_t>> bins(const Matrix& points, const Host& host) const;

  /// The mean value of the points in each cell, which is NaN if there is none.
  std::vector<double> means(const Matrix& points, std::span<const double> values) const;
  /// The sum of the weights in each cell, over its share of the pair's whole area.
  std::vector<double> densities(const Matrix& points, std::span<const double> weights) const;

  /// The grids for the page, with two layers that each have a value for every cell.
  Json to_json(std::span<const double> lower, std::span<const double> upper) const;

 private:
  std::vector<std::size_t> inputs_;
  std::vector<Window> windows_;
  std::vector<std::size_t> bin_counts_;  ///< like the windows, by input of the space
  std::vector<Pair> pairs_;
  std::size_t size_ = 0;
};

}  // namespace winnow::page

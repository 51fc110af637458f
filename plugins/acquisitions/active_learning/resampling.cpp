#include "resampling.hpp"

#include "numerics/statistics/statistics.hpp"

namespace winnow::learning {
namespace {

Matrix inner_sites(const Matrix& sites, const Matrix& corners) {
  const auto close = [](double a, double b) { return std::abs(a - b) < 1e-8; };
  return sites.select(indices_where(sites.rows(), [&](std::size_t i) {
    for (std::size_t c = 0; c < corners.rows(); ++c) {
      if (std::ranges::equal(sites.row(i), corners.row(c), close)) return false;
    }
    return true;
  }));
}

}  // namespace

std::vector<double> resampling_ranges(const Situation& situation, const Matrix& candidates,
                                      const Matrix& corners, const Notes& notes) {
  const Question& question = situation.question;
  const Matrix inner = inner_sites(situation.sites, corners);
  const Matrix means = question.predict(candidates).mean;
  std::vector<double> ranges(candidates.rows());
  for (std::size_t j = 0; j < question.outputs(); ++j) {
    const std::optional<Matrix> shifts = question.left_out_shifts(j, candidates, inner);
    if (!shifts) {
      throw BadOption(
          "the rule 'resampling' needs an emulator that can leave out a run, such as "
          "gaussian_process. Choose that, or another rule.");
    }
    const Scale scale = question.scale(j);
    double widest = 0;
    for (std::size_t i = 0; i < ranges.size(); ++i) {
      double down = 0;
      double up = 0;
      for (const double shift : shifts->row(i)) {
        down = std::min(down, shift);
        up = std::max(up, shift);
      }
      const double range = scale.back(means(i, j) + up) - scale.back(means(i, j) + down);
      widest = std::max(widest, range);
      ranges[i] = std::max(ranges[i], range / question.range_threshold(j));
    }
    notes.about(j).number(WINNOW_NOTE_RANGE, widest);
  }
  return ranges;
}

}  // namespace winnow::learning

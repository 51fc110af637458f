#pragma once

#include <algorithm>
#include <vector>
#include <winnow/bytes.hpp>
#include <winnow/matrix.hpp>

namespace winnow {

/// The smallest box around some points. Rescaling by it lets an emulator treat a tiny region as it
/// would the whole cube.
struct Box {
  std::vector<double> lower;
  std::vector<double> width;  ///< 1 where all points agree

  static Box around(const Matrix& points) {
    Box box;
    for (std::size_t k = 0; k < points.columns(); ++k) {
      const std::vector<double> column = points.column(k);
      const auto [least, most] = std::minmax_element(column.begin(), column.end());
      box.lower.push_back(column.empty() ? 0 : *least);
      box.width.push_back(!column.empty() && *most > *least ? *most - *least : 1);
    }
    return box;
  }

  Matrix rescale(Matrix points) const {
    for (std::size_t i = 0; i < points.rows(); ++i) {
      for (std::size_t k = 0; k < lower.size(); ++k)
        points(i, k) = (points(i, k) - lower[k]) / width[k];
    }
    return points;
  }

  void save(Writer& writer) const {
    writer.put(lower);
    writer.put(width);
  }
  static Box load(Reader& reader) {
    Box box{reader.vector<double>(), reader.vector<double>()};
    Reader::require(box.lower.size() == box.width.size());
    return box;
  }
};

}  // namespace winnow

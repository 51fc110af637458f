#include "numerics/geometry/polytope.hpp"

#include <algorithm>
#include <boost/dynamic_bitset.hpp>
#include <cmath>
#include <numeric>

#include "numerics/statistics/normal.hpp"

namespace winnow {
namespace {

struct Vertex {
  std::vector<double> place;
  boost::dynamic_bitset<> faces;  ///< the faces on which the vertex lies
};

bool share_an_edge(const Vertex& a, const Vertex& b, const std::vector<Vertex>& all) {
  const boost::dynamic_bitset<> common = a.faces & b.faces;
  return common.count() + 1 >= a.place.size() &&
         std::ranges::none_of(all, [&](const Vertex& other) {
           return &other != &a && &other != &b && common.is_subset_of(other.faces);
         });
}

std::vector<Vertex> cut(const std::vector<Vertex>& vertices, std::span<const double> row,
                        std::size_t face) {
  const double tolerance = 1e-10 * std::sqrt(squared_length(row));
  std::vector<double> excess;
  excess.reserve(vertices.size());
  for (const Vertex& vertex : vertices) {
    excess.push_back(
        std::inner_product(vertex.place.begin(), vertex.place.end(), row.begin(), -row.back()));
  }
  std::vector<Vertex> kept;
  for (std::size_t in = 0; in < vertices.size(); ++in) {
    if (excess[in] > tolerance) continue;
    kept.push_back(vertices[in]);
    kept.back().faces[face] = excess[in] >= -tolerance;
    for (std::size_t out = 0; out < vertices.size() && excess[in] < -tolerance; ++out) {
      if (excess[out] <= tolerance || !share_an_edge(vertices[in], vertices[out], vertices))
        continue;
      Vertex& crossing =
          kept.emplace_back(Vertex{vertices[in].place, vertices[in].faces & vertices[out].faces});
      crossing.faces[face] = true;
      for (std::size_t k = 0; k < crossing.place.size(); ++k) {
        crossing.place[k] = std::lerp(crossing.place[k], vertices[out].place[k],
                                      excess[in] / (excess[in] - excess[out]));
      }
    }
  }
  return kept;
}

}  // namespace

Matrix polytope_vertices(std::size_t dimension, const Matrix& half_spaces) {
  std::vector<Vertex> vertices;
  for (std::size_t corner = 0; corner < std::size_t{1} << dimension; ++corner) {
    Vertex& vertex = vertices.emplace_back(
        Vertex{{}, boost::dynamic_bitset<>(2 * dimension + half_spaces.rows())});
    for (std::size_t k = 0; k < dimension; ++k) {
      const std::size_t upper = (corner >> (dimension - 1 - k)) & 1U;
      vertex.place.push_back(static_cast<double>(upper));
      vertex.faces[2 * k + upper] = true;
    }
  }
  for (std::size_t i = 0; i < half_spaces.rows(); ++i)
    vertices = cut(vertices, half_spaces.row(i), 2 * dimension + i);
  Matrix points(0, dimension);
  for (const Vertex& vertex : vertices) points.add_row(vertex.place);
  return points;
}

}  // namespace winnow

#include "numerics/statistics/correlated_normal.hpp"

#include "numerics/algebra/eigen.hpp"

namespace winnow {
namespace {

/// Enough independent sums to hide the time that each addition takes.
constexpr std::size_t cases_at_once = 16;
using Cases = Eigen::Array<double, cases_at_once, 1>;

/// Loads each column of the table into one element of `columns`. The last row fills any spare
/// lanes.
void load_cases(const Matrix& table, std::size_t first, Cases* columns) {
  for (std::size_t lane = 0; lane < cases_at_once; ++lane) {
    const auto row = table.row(std::min(first + lane, table.rows() - 1));
    for (std::size_t a = 0; a < row.size(); ++a) columns[a][index_of(lane)] = row[a];
  }
}

}  // namespace

std::vector<NormalTerms> correlated_normals(std::span<const ErrorKind> kinds,
                                            const Matrix& errors) {
  constexpr double least_pivot = 1e-12;
  constexpr std::size_t pivots_per_logarithm = 20;  // their product cannot underflow
  const std::size_t size = errors.columns();
  std::vector<NormalTerms> all(errors.rows());
  std::vector<Cases> sds(kinds.size() * size);
  std::vector<Cases> white(size);
  std::vector<Cases> factor(size * (size + 1) / 2);  // by rows, with the diagonal inverted
  for (std::size_t first = 0; first < all.size() && size > 0; first += cases_at_once) {
    load_cases(errors, first, white.data());
    for (std::size_t kind = 0; kind < kinds.size(); ++kind)
      load_cases(kinds[kind].sds, first, &sds[kind * size]);
    Cases distance = Cases::Zero();
    Cases log_determinant = Cases::Zero();
    Cases pivots = Cases::Ones();
    for (std::size_t a = 0; a < size; ++a) {
      Cases* const row = &factor[a * (a + 1) / 2];
      Cases pivot = Cases::Ones();
      for (std::size_t b = 0; b < a; ++b) {
        const Cases* const above = &factor[b * (b + 1) / 2];
        Cases sum = Cases::Zero();
        for (std::size_t kind = 0; kind < kinds.size(); ++kind)
          sum += kinds[kind].correlation(a, b) * sds[kind * size + a] * sds[kind * size + b];
        for (std::size_t k = 0; k < b; ++k) sum -= row[k] * above[k];
        row[b] = sum * above[b];
        pivot -= row[b].square();
        white[a] -= row[b] * white[b];
      }
      pivot = pivot.max(least_pivot);
      row[a] = pivot.sqrt().inverse();
      white[a] *= row[a];
      distance += white[a].square();
      pivots *= pivot;
      if ((a + 1) % pivots_per_logarithm != 0 && a + 1 < size) continue;
      log_determinant += pivots.log();
      pivots.setOnes();
    }
    for (std::size_t lane = 0; lane < cases_at_once && first + lane < all.size(); ++lane) {
      all[first + lane].distance = distance[index_of(lane)];
      all[first + lane].log_determinant = log_determinant[index_of(lane)];
    }
  }
  return all;
}

}  // namespace winnow

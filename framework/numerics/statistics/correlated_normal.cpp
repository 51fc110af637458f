#include "numerics/statistics/correlated_normal.hpp"

#include <algorithm>
#include <utility>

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

/// A sum of logarithms, most of which are spared by multiplying first.
class LogSum {
 public:
  /// Each value is within 1e±12, so that the product of so few is within a double's range.
  void add(const Cases& value) {
    constexpr int values_per_logarithm = 20;
    product_ *= value;
    if (++count_ % values_per_logarithm == 0) sum_ += std::exchange(product_, Cases::Ones()).log();
  }
  Cases total() const { return sum_ + product_.log(); }

 private:
  Cases sum_ = Cases::Zero(), product_ = Cases::Ones();
  int count_ = 0;
};

/// Factorises a matrix a row at a time, and whitens a vector on the way.
class SideBySide {
 public:
  explicit SideBySide(std::size_t size) : factor_(size * (size + 1) / 2) {}

  /// The lower triangle of the matrix must be written here.
  Cases* row(std::size_t a) { return &factor_[a * (a + 1) / 2]; }

  /// Gives xᵀV⁻¹x for the x in `white`, and adds log |V| to `logs`.
  Cases distance(std::span<Cases> white, LogSum& logs) {
    constexpr double least_pivot = 1e-12;
    Cases sum = Cases::Zero();
    for (std::size_t a = 0; a < white.size(); ++a) {
      Cases* const own = row(a);
      Cases pivot = own[a];
      for (std::size_t b = 0; b < a; ++b) {
        const Cases* const above = row(b);
        Cases left = own[b];
        for (std::size_t k = 0; k < b; ++k) left -= own[k] * above[k];
        own[b] = left * above[b];
        pivot -= own[b].square();
        white[a] -= own[b] * white[b];
      }
      pivot = pivot.max(least_pivot);
      own[a] = pivot.sqrt().inverse();
      white[a] *= own[a];
      sum += white[a].square();
      logs.add(pivot);
    }
    return sum;
  }

 private:
  std::vector<Cases> factor_;  ///< by rows, with the diagonal inverted once it is done
};

/// Calls `work` with the errors and each kind's sds, for `cases_at_once` cases at a time. It gives
/// the distance, and adds to the log determinant.
template <class Work>
std::vector<NormalTerms> by_cases(std::span<const ErrorKind> kinds, const Matrix& errors,
                                  const Work& work) {
  const std::size_t size = errors.columns();
  std::vector<NormalTerms> all(errors.rows());
  std::vector<Cases> sds(kinds.size() * size);
  std::vector<Cases> values(size);
  for (std::size_t first = 0; first < all.size() && size > 0; first += cases_at_once) {
    load_cases(errors, first, values.data());
    for (std::size_t kind = 0; kind < kinds.size(); ++kind)
      load_cases(kinds[kind].sds, first, &sds[kind * size]);
    LogSum logs;
    const Cases distance = work(values, sds, logs);
    const Cases log_determinant = logs.total();
    for (std::size_t lane = 0; lane < cases_at_once && first + lane < all.size(); ++lane)
      all[first + lane] = {distance[index_of(lane)], log_determinant[index_of(lane)]};
  }
  return all;
}

}  // namespace

std::vector<NormalTerms> correlated_normals(std::span<const ErrorKind> kinds,
                                            const Matrix& errors) {
  const std::size_t size = errors.columns();
  SideBySide matrix(size);
  return by_cases(kinds, errors, [&](std::span<Cases> values, std::span<Cases> sds, LogSum& logs) {
    for (std::size_t a = 0; a < size; ++a) {
      for (std::size_t b = 0; b < a; ++b) {
        Cases sum = Cases::Zero();
        for (std::size_t kind = 0; kind < kinds.size(); ++kind)
          sum += kinds[kind].correlation(a, b) * sds[kind * size + a] * sds[kind * size + b];
        matrix.row(a)[b] = sum;
      }
      matrix.row(a)[a].setOnes();
    }
    return matrix.distance(values, logs);
  });
}

// With the loadings F and the variables' own variances D, V = D + FᵀF. For M = I + F D⁻¹Fᵀ and
// u = F D⁻¹x, the distance is xᵀD⁻¹x − uᵀM⁻¹u, and |V| = |D| |M|.
std::vector<NormalTerms> factor_normals(std::span<const ErrorKind> kinds, const Matrix& errors) {
  constexpr double least_own_variance = 1e-9;
  const std::size_t size = errors.columns();
  std::size_t rank = 0;
  for (const ErrorKind& kind : kinds) rank += kind.correlation.rows();
  SideBySide matrix(rank);
  std::vector<Cases> loadings(rank), shared(rank);
  return by_cases(kinds, errors, [&](std::span<Cases> values, std::span<Cases> sds, LogSum& logs) {
    for (std::size_t a = 0; a < rank; ++a) {
      std::fill_n(matrix.row(a), a, Cases::Zero());
      matrix.row(a)[a].setOnes();
      shared[a].setZero();
    }
    Cases apart = Cases::Zero();
    for (std::size_t j = 0; j < size; ++j) {
      Cases own = Cases::Ones();
      for (std::size_t kind = 0, a = 0; kind < kinds.size(); ++kind) {
        for (std::size_t k = 0; k < kinds[kind].correlation.rows(); ++k, ++a) {
          loadings[a] = kinds[kind].correlation(k, j) * sds[kind * size + j];
          own -= loadings[a].square();
        }
      }
      own = own.max(least_own_variance);
      logs.add(own);
      const Cases precision = own.inverse();
      const Cases value = values[j];
      apart += precision * value.square();
      for (std::size_t a = 0; a < rank; ++a) {
        const Cases weighted = precision * loadings[a];
        Cases* const row = matrix.row(a);
        shared[a] += weighted * value;
        for (std::size_t b = 0; b <= a; ++b) row[b] += weighted * loadings[b];
      }
    }
    return Cases((apart - matrix.distance(shared, logs)).max(0));
  });
}

}  // namespace winnow

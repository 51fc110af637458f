#include "runtime/inference/model_fit.hpp"

#include "runtime/execution/seeds.hpp"

namespace winnow {
namespace {

constexpr const char* region_table = "non_implausible";
constexpr const char* posterior_table = "posterior";
constexpr const char* likelihood_table = "posterior_likelihood";

}  // namespace

std::vector<NamedTable> FitDraws::tables(const InputSpace& space) const {
  std::vector<NamedTable> all;
  if (region) all.push_back({region_table, names_of(space.all()), *region});
  all.push_back({posterior_table, names_of(space.all()), posterior});
  if (log_likelihoods) {
    all.push_back({likelihood_table,
                   {"log_likelihood"},
                   Matrix::copy_of(log_likelihoods->data(), log_likelihoods->size(), 1)});
  }
  return all;
}

std::optional<FitDraws> FitDraws::from_tables(const std::vector<NamedTable>& tables) {
  const NamedTable* posterior = find_table(tables, posterior_table);
  if (posterior == nullptr) return std::nullopt;
  FitDraws draws{posterior->values};
  if (const NamedTable* table = find_table(tables, likelihood_table))
    draws.log_likelihoods = table->values.values();
  if (const NamedTable* table = find_table(tables, region_table)) draws.region = table->values;
  return draws;
}

std::string ModelFit::checksum() const {
  return std::to_string(named_seed(0, Blob::of(draws.posterior.values()).bytes));
}

}  // namespace winnow

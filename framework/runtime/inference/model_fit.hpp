#pragma once

#include "runtime/emulation/saved_emulator.hpp"
#include "runtime/inference/observation_model.hpp"
#include "runtime/inference/posterior_summary.hpp"

namespace winnow {

/// What a fit drew. A row holds all inputs in the user's units, and the rows are in random order.
struct FitDraws {
  Matrix posterior{};  ///< it has no rows if no inputs matched the data
  /// At each row, the log of the posterior's density over the prior's, less a constant. The first
  /// release did not store them.
  std::optional<std::vector<double>> log_likelihoods{};
  std::optional<Matrix> region{};  ///< uniform draws from a history match's final region

  /// The tables that a method's result keeps them in, which become CSV files.
  std::vector<NamedTable> tables(const InputSpace& space) const;
  /// Nothing if the tables have no posterior.
  static std::optional<FitDraws> from_tables(const std::vector<NamedTable>& tables);
};

/// Whether a posterior can be trusted, and whether the model can give the data at all.
struct FitVerdict {
  std::vector<std::string> doubts{};
  FitAgreement agreement{};

  bool reliable() const { return doubts.empty(); }
};

/// A model that has been fitted to data, whichever method did it. `load_model_fit` in
/// methods/method.hpp gives that of a stored study.
struct ModelFit {
  Json experiment;  ///< as the store records it
  Problem problem;
  ObservationModel observations;
  FitDraws draws;
  FitVerdict verdict;
  /// Those of the outputs that the draws rest on, newest last. Learned densities are not kept.
  std::vector<SavedEmulator> emulators{};
  bool is_of_priors = false;  ///< no data were used

  /// Of the draws. Whatever is made from them records it.
  std::string checksum() const;
};

}  // namespace winnow

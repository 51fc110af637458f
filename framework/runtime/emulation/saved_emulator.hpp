#pragma once

#include "runtime/study/stored_result.hpp"
#include "runtime/study/stored_study.hpp"

namespace winnow {

/// Where a store keeps an emulator of the study's outputs, and the settings of its plugin.
struct SavedEmulator {
  std::string key;
  Json plugin;

  Fit load(const StoredStudy& study) const {
    return study.load_fit(plugin, study.store().state(key));
  }
};

/// For a method that leaves one emulator, which `winnow predict` then uses.
void save_emulator(Store& store, const Fit& fit);
NamedTable predict_with_saved_emulator(const StoredStudy& study, const Matrix& points);
/// Predicts only the emulated outputs that have these indices.
NamedTable predict_some_outputs(const StoredStudy& study, const Matrix& points,
                                const std::vector<std::size_t>& outputs);

}  // namespace winnow

#pragma once

#include <winnow/abi.h>

#include <winnow/matrix.hpp>

namespace winnow {

/// Finished runs, a row each, with inputs in the unit cube. Replicates are rows with equal inputs.
/// NaN is a missing output.
struct Runs {
  Matrix inputs;
  Matrix outputs;

  static Runs from(const winnow_runs& runs) {
    return {Matrix::copy_of(runs.inputs, runs.count, runs.input_count),
            Matrix::copy_of(runs.outputs, runs.count, runs.output_count)};
  }
  winnow_runs view() const {
    return {sizeof(winnow_runs), inputs.rows(), inputs.columns(),
            outputs.columns(),   inputs.data(), outputs.data()};
  }
  std::size_t size() const { return inputs.rows(); }
  void add(const Runs& more) {
    inputs.add_rows(more.inputs);
    outputs.add_rows(more.outputs);
  }
  Runs select(std::span<const std::size_t> rows) const {
    return {inputs.select(rows), outputs.select(rows)};
  }
};

}  // namespace winnow

#include "paired_output.hpp"

namespace winnow::paired_process {
namespace {

struct PairedFit {
  std::vector<PairedOutput> outputs;

  void predict(const Query& query, Prediction& prediction) const {
    for (std::size_t j = 0; j < outputs.size(); ++j) {
      if (query.wants(j)) outputs[j].predict(query, j, prediction);
    }
  }
  Matrix covariance(std::size_t output, const Matrix& points) const {
    return to_table(outputs.at(output).covariance(points));
  }
  void save(Writer& writer) const {
    writer.put<std::uint64_t>(outputs.size());
    for (const PairedOutput& output : outputs) output.save(writer);
  }
};

class PairedProcess : public Emulator {
 public:
  using Emulator::Emulator;

  void declare() const { trait(WINNOW_TRAIT_MOST_POINTS, 400); }

  PairedFit fit(const Training& training, const PairedFit* previous) const {
    PairedFit fit{std::vector<PairedOutput>(training.runs.outputs.columns())};
    host().parallel_for(fit.outputs.size(), [&](std::size_t j) {
      fit.outputs[j] = {
          training, j,
          previous != nullptr && j < previous->outputs.size() ? &previous->outputs[j] : nullptr};
    });
    return fit;
  }

  static PairedFit load(Reader& reader) {
    PairedFit fit;
    for (auto count = reader.get<std::uint64_t>(); count > 0; --count)
      fit.outputs.emplace_back(reader);
    return fit;
  }
};

}  // namespace
}  // namespace winnow::paired_process

WINNOW_PLUGINS(winnow::emulator<winnow::paired_process::PairedProcess>(
    "paired_process",
    "A Gaussian process for runs that share their draws and seeds, as a search's do"))

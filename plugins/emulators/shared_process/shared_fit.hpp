#pragma once

#include <memory>
#include <winnow/emulator.hpp>

namespace winnow::shared_process {

/// Gaussian processes whose outputs share a kernel (Gu and Berger 2016), so that a long series
/// costs little more than one output. With few outputs, one that clearly gains by it has its own
/// kernel.
class SharedFit {
 public:
  SharedFit(const Training& training, const std::string& transform, const Host& host);
  explicit SharedFit(Reader& reader);
  void save(Writer& writer) const;

  Scale scale(std::size_t output) const { return scales_.at(output); }
  void predict(const Query& query, Prediction& prediction) const;
  void cross_validate(const Query& query, Prediction& prediction) const;

  struct Part;

 private:
  std::vector<double> centre_, spreads_;  ///< which standardise the inputs
  bool deterministic_ = false;
  std::vector<Scale> scales_;
  std::vector<std::shared_ptr<const Part>> parts_;
};

}  // namespace winnow::shared_process

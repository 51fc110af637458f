#include <winnow/emulator.hpp>

#include "numerics/outputs/scales.hpp"
#include "shared_fit.hpp"

namespace winnow::shared_process {
namespace {

class SharedProcess : public Emulator {
 public:
  using Emulator::Emulator;

  void declare() const { trait(WINNOW_TRAIT_WEIGHTS, 1); }

  SharedFit fit(const Training& training) const { return {training, transform_, host()}; }
  static SharedFit load(Reader& reader) { return SharedFit(reader); }

 private:
  std::string transform_ = transform_option(*this);
};

}  // namespace
}  // namespace winnow::shared_process

WINNOW_PLUGINS(winnow::emulator<winnow::shared_process::SharedProcess>(
    "shared_process", "Gaussian processes that share a kernel, for many outputs at little cost"))

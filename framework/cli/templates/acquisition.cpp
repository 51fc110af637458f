// Draws random candidates, and runs next at the one where the emulator is least sure.
#include <algorithm>
#include <winnow/acquisition.hpp>

class LeastSure : public winnow::Acquisition {
 public:
  using Acquisition::Acquisition;

  winnow::Proposal ask(const winnow::Question& question, const winnow::Notes& /*notes*/) const {
    winnow::Random random(question.seed());
    const winnow::Space space = question.space();
    winnow::Matrix chosen(0, space.dimension());
    // Fresh candidates for each point keep a batch from gathering on one spot.
    for (std::size_t wanted = question.count(); wanted > 0; --wanted) {
      winnow::Matrix draws(candidates_, space.dimension());
      std::generate_n(draws.data(), draws.values().size(), [&] { return random.uniform(); });
      space.snap(draws);
      const std::vector<double> violation = space.violation(draws);
      std::vector<double> doubt = question.predict(draws).variance.column(0);
      for (std::size_t i = 0; i < candidates_; ++i) doubt[i] = violation[i] > 0 ? -1 : doubt[i];
      const auto best = std::max_element(doubt.begin(), doubt.end());
      if (*best >= 0) chosen.add_row(draws.row(best - doubt.begin()));
    }
    return {chosen};
  }

 private:
  std::size_t candidates_ = integer_option("candidates", 200, "draws for each point", {1, 1e6});
};

WINNOW_PLUGINS(winnow::acquisition<LeastSure>("NAME", "Runs where the emulator is least sure"))

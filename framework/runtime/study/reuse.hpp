// The one rule for whether stored runs, and the analysis that was made of them, may be used again.
// docs/reusing-runs.md states it for users.
#pragma once

#include <nlohmann/json.hpp>

#include "runtime/store/store.hpp"
#include "runtime/study/lineage.hpp"

namespace winnow {

/// The folder's runs were made by another model or experiment, and must not be mixed with new ones.
struct OtherRuns : InputError {
  using InputError::InputError;
};

/// What must still come out the same for stored runs to be used.
enum class MustRepeat : std::uint8_t {
  nothing,   ///< this command has checked them already
  emulated,  ///< the outputs that the study learns from; the model may have gained others
  every_output
};

/// A store's runs, brought to the inputs and the columns of an experiment. It writes nothing.
class Reuse {
 public:
  /// `now` is the experiment's record. Throws `OtherRuns` if good runs cannot be used.
  Reuse(const Store& store, const Experiment& experiment, const Json& now, MustRepeat must);

  std::deque<Stage> stages;
  Json stored;  ///< the latest analysis's record; null if there is none
  Lineage lineage;
  bool rearranged = false;  ///< the stages differ from what the store holds
  bool discarded = false;   ///< the store has no run worth keeping
  Repeats repeats;

  /// Whether the stored analysis answers the same question, and so may go on.
  bool continues(const Json& now) const;
  /// For runs that are made elsewhere: notes the outputs of which the stored ones have no value.
  void note_lacking_outputs();

 private:
  /// How the repeats contradict the stored runs, as words that follow "the model". Empty if not.
  std::string contradiction(MustRepeat must, bool known_change) const;
  bool outdates_the_analysis() const;
  Generation generation_so_far() const;

  const Problem& problem_;
  std::vector<std::size_t> needed_;  ///< the model's columns that the emulated ones rest on
  std::optional<Problem> before_;
  bool fitted_ = false;
};

/// How a model differs from the one that a store's targets were fitted with.
struct FitDifference {
  std::string cause{};  ///< a phrase; empty if the fitted outputs repeat
  bool fails = false;   ///< the model could not make a run that it made before
};

/// Repeats some of the store's runs with the experiment's model, which may give more outputs now.
FitDifference difference_from_fit(const Store& store, const Experiment& experiment);

}  // namespace winnow

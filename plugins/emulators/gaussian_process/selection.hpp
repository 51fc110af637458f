// Choosing the form of a process from its data.
#pragma once

#include <string>
#include <utility>
#include <vector>
#include <winnow/host.hpp>

#include "likelihood.hpp"
#include "settings.hpp"

namespace winnow::gp {

/// What the likelihood must gain for each number that is fitted: about Akaike's price.
inline constexpr double price_of_input = 1.5;

/// What was chosen and why, by topic.
using Reasons = std::vector<std::pair<std::string, std::string>>;

struct Candidate {
  Hyperparameters hyper;
  double loss;  ///< with a price on what was added, so that forms can be compared
};

/// "raises the log evidence by 3.2", for a reason.
std::string gain_text(double gain);

/// The rows on which the form of a large design is chosen; all rows of a small one.
std::vector<std::size_t> pilot_rows(std::size_t rows);

/// A greedy search: each change of form starts from the best fit so far, and stays if it lowers the
/// loss. A form that the settings name is taken as it is.
class Selection {
 public:
  Selection(const Observations& data, Freedom freedom, const ProcessSettings& settings, Host host,
            std::size_t most_whole = Likelihood::usually_whole)
      : data_(data),
        likelihood_(data, freedom, most_whole),
        freedom_(freedom),
        settings_(settings),
        host_(host) {}

  /// The plainest form that the settings allow, fitted from scratch, or from such a fit to similar
  /// data if that is a better start.
  Candidate first_fit(const Hyperparameters* similar = nullptr, double to_beat = HUGE_VAL);
  Candidate improve(Candidate best, Reasons& reasons);
  /// It gives up once it is clear that the loss will not be below `to_beat`.
  Candidate refit(Hyperparameters hyper, double to_beat = HUGE_VAL, int most_steps = 80);
  /// Carries a form that was chosen on a pilot over to all of the data.
  Candidate extend(Hyperparameters hyper, Reasons& reasons);

 private:
  double price(const Hyperparameters& hyper) const;
  void choose_inputs(Candidate& best, Reasons& reasons);
  void choose_form(Candidate& best, Reasons& reasons);
  std::optional<Candidate> slanted(const Candidate& plain);
  /// A slant that starts as the only direction of change, if its loss is below `to_beat`.
  std::optional<Candidate> as_ridge(Hyperparameters hyper, double to_beat);
  void choose_kernel(Candidate& best, Reasons& reasons);
  void choose_warp(Candidate& best, Reasons& reasons);
  void choose_trend(Candidate& best, Reasons& reasons);
  int affordable_degree(int degree, std::size_t inputs) const;

  const Observations& data_;
  Likelihood likelihood_;
  Freedom freedom_;
  const ProcessSettings& settings_;
  Host host_;
};

}  // namespace winnow::gp

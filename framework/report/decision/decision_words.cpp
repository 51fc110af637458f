#include <fmt/format.h>

#include "report/decision/decision_report.hpp"

namespace winnow::decision {
namespace {

constexpr std::size_t most_inputs_told = 3;

std::string estimate_text(const MonteCarloEstimate& estimate) {
  return four_digits(estimate.mean) +
         (estimate.se > 0 ? " (standard error " + error_text(estimate.se) + ")" : "");
}

std::string objective_name(const DecisionFile& file, std::size_t objective = 0) {
  // A longer formula would swamp the sentence.
  constexpr std::size_t longest_name = 30;
  const std::string& text = file.measures[objective].text;
  return file.has_costs()                                     ? "net benefit"
         : text.size() <= longest_name || file.objectives > 1 ? text
                                                              : "value";
}

std::string setting_text(const Decision& decision, const Alternative& chosen) {
  std::vector<std::string> parts;
  parts.reserve(chosen.levers.size());
  for (std::size_t k = 0; k < chosen.levers.size(); ++k)
    parts.push_back(decision.levers[k] + " = " + four_digits(chosen.levers[k]));
  return listed(parts);
}

std::string recommendation(const Decision& decision, const DecisionFile& file) {
  const auto count =
      std::ranges::count(decision.alternatives, Dominance::none, &Alternative::dominance);
  if (!decision.best)
    return count == 0 ? "Nothing that was tried meets all of the limits."
                      : fmt::format(
                            "With two objectives there is no single best. The table has {} that "
                            "nothing else beats in both.",
                            counted(count, decision.levers.empty() ? "option" : "setting"));
  const Alternative& best = decision.alternatives[*decision.best];
  const std::string at = file.has_costs() ? fmt::format("At {} per unit of {}, the",
                                                        four_digits(file.willingness_to_pay[0]),
                                                        file.measures[DecisionFile::effect].text)
                                          : "The";
  const std::string value =
      fmt::format("an expected {} of {}", objective_name(file), estimate_text(best.measures[0]));
  if (decision.levers.empty())
    return fmt::format("{} best option is '{}', with {}; its chance of being best is {}.", at,
                       best.name, value, percent(best.chance_best));
  if (!best.is_allowed())
    return fmt::format(
        "The search found no levers that meet all of the limits. The nearest are {}, with {}.",
        setting_text(decision, best), value);
  return fmt::format("{} best levers found are {}, with {}.", at, setting_text(decision, best),
                     value);
}

void tell_limits(const Alternative& best, const DecisionFile& file, bool is_search,
                 Answer& answer) {
  for (const Requirement& requirement : file.requirements) {
    const double excess = excess_in_errors(requirement, best, file);
    const std::string value = estimate_text(best.measures[requirement.measure]);
    answer.findings.push_back(fmt::format("For {}, it gives {}.", requirement.text, value));
    if (!is_search || excess < -2) continue;
    answer.worries.push_back(fmt::format(
        "At these levers, fresh runs {} {}. {}",
        best.measures[requirement.measure].se == 0 || excess > 2 ? "break"
                                                                 : "cannot show that they keep to",
        requirement.text,
        excess > 2 ? "Loosen it, widen the levers, or raise 'max_runs'."
                   : "If it must surely hold, tighten it a little or raise 'max_runs'."));
  }
}

void tell_information(const InformationValue& information, const DecisionFile& file, bool is_search,
                      Answer& answer) {
  if (information.by_input.empty()) return;
  std::string text = fmt::format(
      "Knowing every input before choosing (the EVPI) would be worth {}{}, in units of {}.",
      is_search ? "roughly " : "", estimate_text(information.in_all), objective_name(file));
  if (!file.requirements.empty())
    answer.worries.emplace_back(
        "The value of information counts only choices that meet the limits already. It may be far "
        "higher if knowing the inputs would allow others.");
  ByName<MonteCarloEstimate> parts = information.by_input;
  parts.insert(parts.end(), information.by_group.begin(), information.by_group.end());
  std::ranges::stable_sort(parts, std::greater(),
                           [](const auto& part) { return part.second.mean; });
  std::vector<std::string> told;
  for (const auto& [name, value] : parts) {
    if (told.size() < most_inputs_told && value.mean > 0.01 * information.in_all.mean)
      told.push_back(name + " (" + four_digits(value.mean) + ")");
  }
  answer.findings.push_back(told.empty()
                                ? text
                                : text + " Knowing one alone (the EVPPI) is worth most for " +
                                      listed(told) + ".");
}

std::string standing_text(const Alternative& option) {
  if (!std::isnan(option.icer)) return four_digits(option.icer);
  constexpr std::array words{"cheapest", "dominated", "extendedly dominated", "breaks a limit"};
  return words.at(static_cast<std::size_t>(option.dominance));
}

using Rows = std::vector<std::vector<std::string>>;

Rows table_of_options(const Decision& decision, const DecisionFile& file) {
  Rows rows{{"option", file.has_costs() ? "net benefit" : "expected", "(se)", "minus the best",
             "(se)", "chance best"}};
  if (file.has_costs())
    rows[0] = {"option", "cost",       "effect", "ICER", "net benefit minus the best",
               "(se)",   "chance best"};
  for (const Alternative& option : decision.alternatives) {
    const auto mean = [&](std::size_t m) { return four_digits(option.measures[m].mean); };
    std::vector<std::string>& row = rows.emplace_back(
        file.has_costs() ? std::vector{option.name, mean(DecisionFile::cost),
                                       mean(DecisionFile::effect), standing_text(option)}
                         : std::vector{option.name, mean(0), error_text(option.measures[0].se)});
    row.push_back(decision.best ? four_digits(option.difference.mean) : "");
    row.push_back(decision.best ? error_text(option.difference.se) : "");
    row.push_back(option.is_allowed() ? percent(option.chance_best) : standing_text(option));
  }
  return rows;
}

Rows table_of_front(const Decision& decision, const DecisionFile& file) {
  Rows rows{decision.levers.empty() ? std::vector<std::string>{"option"} : decision.levers};
  rows[0].insert(rows[0].end(), {objective_name(file, 0), "(se)", objective_name(file, 1), "(se)"});
  for (const Alternative& one : decision.alternatives) {
    if (one.dominance != Dominance::none) continue;
    std::vector<std::string>& row = rows.emplace_back();
    if (decision.levers.empty()) row.push_back(one.name);
    for (const double lever : one.levers) row.push_back(four_digits(lever));
    for (const auto& [mean, se] : std::span(one.measures).first(2))
      row.insert(row.end(), {four_digits(mean), error_text(se)});
  }
  return rows;
}

Rows table_of_levers(const Decision& decision) {
  Rows rows{{"lever", "best", "range that is as good"}};
  for (std::size_t k = 0; k < decision.levers.size(); ++k)
    rows.push_back({decision.levers[k], four_digits(decision.alternatives[0].levers[k]),
                    interval_text(decision.as_good[k])});
  return rows;
}

void tell_lever_ranges(const Decision& decision, Answer& answer) {
  std::vector<std::string> idle, at_ends;
  for (std::size_t k = 0; k < decision.profiles.size(); ++k) {
    const std::vector<double>& values = decision.profiles[k].values;
    if (values.empty()) continue;
    const double slack = 0.02 * (values.back() - values.front());
    const double best = decision.alternatives[0].levers[k];
    if (decision.as_good[k][0] <= values.front() + slack &&
        decision.as_good[k][1] >= values.back() - slack) {
      idle.push_back(decision.levers[k]);
    } else if (best == values.front() || best == values.back()) {
      at_ends.push_back(decision.levers[k]);
    }
  }
  if (!at_ends.empty())
    answer.findings.push_back("The best lies at an end of the range of " + listed(at_ends) +
                              ", so a wider range may do better.");
  if (!idle.empty())
    answer.worries.push_back(
        "The runs cannot tell any value of " + listed(idle) +
        " from the best. Check that the model uses that name, or raise 'max_runs'.");
}

std::string runs_text(const Decision& decision, const ModelFit& fit) {
  const std::string runs = "It used " + counted(decision.runs, "run");
  const std::string draws = counted(decision.draws, "draw") +
                            (fit.is_of_priors ? " from the priors" : " from the posterior");
  if (decision.draws == 1)
    return runs +
           ". The model has no noise and no input is uncertain, so each value is that of one run.";
  return decision.levers.empty()
             ? runs + ", with every option at the same " + draws + " and the same seeds."
             : runs + ". Each value is from fresh runs, at " + draws + ".";
}

}  // namespace

Paragraph DecisionReport::paragraph() const {
  Paragraph own{decision.levers.empty()
                    ? fmt::format("We compared {} by {}.",
                                  counted(decision.alternatives.size(), "option"),
                                  counted(decision.runs, "run"))
                    : fmt::format("We searched over {} with an emulator and {}.",
                                  listed(decision.levers), counted(decision.runs, "run"))};
  if (decision.draws > 1)
    own.method += fmt::format(" Each value is the mean at {} of the inputs, {}.",
                              counted(decision.draws, "draw"),
                              decision.levers.empty() ? "with common random numbers"
                                                      : "of runs that the search had not used");
  if (!decision.information || decision.information->by_input.empty()) return own;
  own.method +=
      " The value of information, net of the simulator's own chance, was estimated by regression "
      "(Strong et al. 2014).";
  own.references = {{"Strong et al. 2014",
                     "Strong M, Oakley JE, Brennan A (2014). Estimating multiparameter partial "
                     "expected value of perfect information from a "
                     "probabilistic sensitivity analysis sample: a nonparametric regression "
                     "approach. Medical Decision Making 34(3)."}};
  return own;
}

Answer DecisionReport::closing_words() const {
  const bool is_search = !decision.levers.empty();
  Answer words{{recommendation(decision, file)},
               file.objectives == 2 ? table_of_front(decision, file)
               : is_search          ? table_of_levers(decision)
                                    : table_of_options(decision, file),
               decision.account.sentences()};
  if (decision.best) tell_limits(decision.alternatives[*decision.best], file, is_search, words);
  tell_lever_ranges(decision, words);
  if (decision.information) tell_information(*decision.information, file, is_search, words);
  words.findings.push_back(runs_text(decision, fit));
  if (!fit.verdict.reliable())
    words.worries.emplace_back("The fit's posterior is unreliable, and so is this decision.");
  for (const std::string& warning : warnings_of_fit) {
    if (std::ranges::count(words.worries, warning) == 0)
      words.worries.push_back("Of the fit: " + warning);
  }
  return words;
}

}  // namespace winnow::decision

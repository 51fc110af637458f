#include "runtime/decision/lever_search.hpp"

#include <fmt/format.h>

#include "input/experiment/overrides.hpp"
#include "input/tables/expression.hpp"
#include "numerics/statistics/balanced_rows.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/decision/lever_choice.hpp"
#include "runtime/decision/lever_information.hpp"
#include "runtime/decision/partial_information.hpp"
#include "runtime/execution/seeds.hpp"
#include "runtime/host/proposers.hpp"
#include "runtime/study/defaults.hpp"

namespace winnow::decision {
namespace {

constexpr std::size_t default_search_runs = 2000, least_search_runs = 50;
/// With no noise and nothing uncertain, far fewer runs find the best.
constexpr std::size_t exact_runs_per_lever = 30;
/// These shares of the runs value the choice, and are spread evenly before any is chosen.
constexpr double fresh_share = 0.2, fresh_share_of_front = 0.4, first_share = 0.3;
constexpr std::size_t search_rounds = 7, front_points = 9;
/// An emulator slows down beyond this many points, so further runs repeat them at other draws.
constexpr std::size_t most_search_points = 400;
/// The settings that share one draw and seed. More of them sharpen the comparisons, but leave fewer
/// draws to average over, of which a chance needs many.
constexpr std::size_t block_size = 4, block_size_with_chances = 2;
/// The search uses the one of each few draws that best balances those before it.
constexpr std::size_t draws_per_choice = 4;
constexpr std::size_t information_settings = 80;

/// How the runs are spent.
struct SearchBudget {
  std::size_t points, replicates, block, fresh;

  static SearchBudget of(const DecisionFile& file, std::size_t levers, bool is_exact) {
    const std::size_t most = file.max_runs.value_or(default_search_runs);
    const std::size_t chosen = file.objectives == 2 ? front_points : 1;
    if (const std::size_t least =
            is_exact ? chosen + 2 * (levers + 5) : least_search_runs * file.objectives;
        most < least)
      throw InputError(file["max_runs"].where,
                       fmt::format("this search needs at least {} runs. Raise 'max_runs'.", least));
    if (is_exact)
      return {std::min(most - chosen, exact_runs_per_lever * (levers + 1)), 1, most, chosen};
    const std::size_t search =
        most -
        std::lround((chosen > 1 ? fresh_share_of_front : fresh_share) * static_cast<double>(most));
    const std::size_t replicates = (search + most_search_points - 1) / most_search_points;
    const std::size_t points = search / replicates;
    return {points, replicates,
            std::ranges::any_of(file.requirements, &Requirement::is_chance)
                ? block_size_with_chances
                : block_size,
            most - points * replicates};
  }
};

class LeverSearch {
 public:
  LeverSearch(const DecisionFile& file, projection::ScenarioRunner& runner)
      : file_(file),
        runner_(runner),
        runs_(file, {{"levers"}}, runner),
        levers_(read_levers()),
        is_exact_(runs_.is_deterministic() && runs_.uncertain_inputs(1).columns.empty()),
        budget_(SearchBudget::of(file, levers_.dimension(), is_exact_)),
        emulator_(plugin(WINNOW_KIND_EMULATOR, "emulator",
                         is_exact_ ? defaults::emulator : defaults::lever_emulator)) {
    groups_among(runs_.uncertain_inputs(1).columns, file);
    acquisition();
    if (file.willingness_to_pay.size() > 1)
      account().leave({"the later values of 'willingness_to_pay'",
                       brief_place(file["willingness_to_pay"].where),
                       "a search is for the first willingness to pay alone. Search again for each "
                       "of the others.",
                       true});
  }

  Decision decide() {
    search();
    runner_.progress().begin("choosing the levers");
    LeverChoice choice(fitted(), levers_, is_exact_ ? 2 : 1, seed("choice"));
    decision_.levers = names_of(levers_.all());
    if (file_.objectives == 2) {
      value(choice.front(front_points));
      mark_dominated(decision_.alternatives, file_, 0, 1);
    } else {
      conclude(choice);
    }
    runs_.account_for(decision_);
    return decision_;
  }

 private:
  std::uint64_t seed(const std::string& step) const {
    return named_seed(runs_.seed(), "levers " + step);
  }
  const LeverEmulator& fitted() const { return *fitted_; }
  Remarks& account() const { return runner_.account; }

  /// The experiment's own constraints hold too, where they concern the levers alone.
  InputSpace read_levers() {
    std::vector<PriorTable> tables;
    const InputSpace read = projection::read_own_inputs(file_["levers"], file_.lever_constraints,
                                                        file_.folder, tables, account());
    const std::vector<std::string> names = names_of(read.all());
    if (read.dimension() == 0 ||
        std::ranges::any_of(read.all(), [](const InputRange& one) { return one.has_prior(); }))
      throw InputError(file_["levers"].where,
                       "levers are chosen, so they take ranges and no priors, and one at least "
                       "must vary. Write {name: [low, high]}.");
    std::vector<InputRange> levers = read.all();
    const std::vector<bool> whole = runs_.set_levers(names);
    for (std::size_t k = 0; k < levers.size(); ++k) {
      InputRange& lever = levers[k];
      if (!whole[k] || !lever.values.empty()) continue;
      lever.integer = true;
      if (lever.lower != std::round(lever.lower) || lever.upper != std::round(lever.upper))
        throw InputError(
            file_["levers"].where,
            fmt::format("the model takes '{}' as a whole number. Give it whole ends.", lever.name));
    }
    std::vector<Constraint> constraints = read.constraints();
    for (const Constraint& own : runner_.fit().problem.space.constraints()) {
      const std::size_t others = other_names(own.text, names).size();
      if (others == 0) {
        constraints.push_back(parse_condition(own.text, names, "lever", file_["levers"].where));
      } else if (others < other_names(own.text, {}).size()) {
        account().add(own.text, {},
                      fmt::format("The experiment's constraint '{}' names other inputs than "
                                  "levers, so the search does not keep to it.",
                                  own.text));
      }
    }
    return InputSpace(std::move(levers), std::move(constraints));
  }

  PluginInstance plugin(int kind, const std::string& key, const char* usual) const {
    Setting given = file_[key];
    if (!given) given = {Setting::scalar, key, usual, {}, file_.root.where};
    PluginInstance instance = runner_.instantiate(kind, Options(given, key, usual, file_.folder));
    // The mean of a transformed output is not the expectation that is wanted.
    if (given["transform"] ||
        std::ranges::count(instance.options().declared(), "transform", &Option::name) == 0)
      return instance;
    Setting root{.kind = Setting::map, .items = {given}};
    lay_over(root, key + ".transform", Setting::of("none"));
    return runner_.instantiate(kind, Options(root[key], key, usual, file_.folder));
  }
  PluginInstance acquisition() const {
    return plugin(WINNOW_KIND_ACQUISITION, "acquisition", defaults::lever_search);
  }

  /// The points are dealt into blocks, and each block has draws and seeds that no other has.
  void run(const Matrix& points) {
    const std::size_t count = points.rows();
    const std::size_t blocks = std::max<std::size_t>(count / budget_.block, 1);
    RunSet set;
    for (std::size_t i = 0; i < count * budget_.replicates; ++i) {
      const std::size_t point = i / budget_.replicates;
      set.draws.push_back(
          balanced_[used_ + point % blocks * budget_.replicates + i % budget_.replicates]);
      set.levers.add_rows(levers_.inputs_at(points.slice(point, 1)));
    }
    if (!is_exact_) used_ += blocks * budget_.replicates;
    const Matrix measures = runs_.measure({set})[0];
    for (std::size_t point = 0; point < count; ++point) {
      const std::size_t first = point * budget_.replicates;
      const Matrix own = measures.slice(first, budget_.replicates);
      std::vector<double> means(own.columns());
      for (std::size_t m = 0; m < means.size(); ++m)
        means[m] = mean_over_draws(own.column(m), first_indices(own.rows())).mean;
      made_.measures.add_row(means);
      made_.failed_shares.push_back(1 - static_cast<double>(finite_values(own.column(0)).size()) /
                                            static_cast<double>(own.rows()));
      made_.blocks.push_back(set.draws[first]);
    }
    for (std::size_t i = 0; i < measures.rows(); ++i) {
      if (std::isnan(measures(i, 0))) continue;
      each_run_.points.add_row(points.row(i / budget_.replicates));
      each_run_.draws.push_back(set.draws[i]);
      each_run_.benefits.push_back(file_.measures[0].sign * measures(i, 0));
    }
    made_.points.add_rows(points);
    ends_.push_back(made_.points.rows());
  }

  void refit(const std::string& step) {
    runner_.progress().begin("emulating the levers");
    fitted_ = std::make_unique<LeverEmulator>(emulator_, file_, made_, is_exact_,
                                              seed(step + " fit"), fitted_.get());
  }

  void search() {
    // A round with fewer points than a block has still takes a block's draws.
    const std::size_t needed =
        (budget_.points / budget_.block + search_rounds + 1) * budget_.replicates;
    balanced_ =
        balanced_rows(runs_.uncertain_inputs(draws_per_choice * needed).values, draws_per_choice);
    const std::size_t first = std::lround(first_share * static_cast<double>(budget_.points)) + 2;
    run(generate_design(plugin(WINNOW_KIND_DESIGN, "design", defaults::design), levers_, first,
                        seed("design")));
    refit("first");
    std::string state;
    for (std::size_t round = 0; round < search_rounds; ++round) {
      const std::string step = fmt::format("round {}", round + 1);
      const std::size_t count = (budget_.points - made_.points.rows()) / (search_rounds - round);
      if (count == 0) continue;
      std::vector<Runs> batches;
      for (std::size_t b = 0, start = 0; b < ends_.size(); start = ends_[b++])
        batches.push_back({made_.points.slice(start, ends_[b] - start),
                           fitted().training().outputs.slice(start, ends_[b] - start)});
      Json notes;
      const RunRequest request{.fit = fitted().fit(),
                               .batches = batches,
                               .count = count,
                               .seed = seed(step),
                               .objectives = file_.objectives};
      Matrix points = ask_for_runs(acquisition(), levers_, request, NoteTaker(notes), state).points;
      if (points.empty()) break;
      points = points.slice(0, std::min(points.rows(), count));
      for (std::size_t i = 0; i < points.rows(); ++i) levers_.snap(points.row(i));
      run(points);
      refit(step);
    }
  }

  /// The search's own runs flatter what it chose, so these have other draws and seeds.
  void value(const Matrix& points) {
    const std::size_t each = is_exact_ ? 1 : budget_.fresh / points.rows();
    const Matrix settings = levers_.inputs_at(points);
    RunSet set;
    for (std::size_t i = 0; i < each * points.rows(); ++i) {
      set.draws.push_back(balanced_.back() + 1 + i % each);
      set.levers.add_row(settings.row(i / each));
    }
    const Matrix measures = runs_.measure({set})[0];
    for (std::size_t& draw : set.draws) draw %= runs_.distinct_draws();
    decision_.draws = each;
    for (std::size_t p = 0; p < points.rows(); ++p) {
      Alternative& chosen =
          decision_.alternatives.emplace_back(Alternative{.levers = settings.slice(p, 1).values()});
      for (std::size_t m = 0; m < measures.columns(); ++m)
        chosen.measures.push_back(
            mean_over_draws(measures.slice(p * each, each).column(m), set.draws));
      if (std::isnan(chosen.measures[0].mean))
        throw std::runtime_error(
            "all runs at the chosen levers failed. Mend the model, or narrow the levers.");
      allow_for_unseen_events(chosen, file_, each);
      if (!meets_limits(chosen, 2)) chosen.dominance = Dominance::not_allowed;
    }
  }

  bool meets_limits(const Alternative& chosen, double errors) const {
    return std::ranges::all_of(file_.requirements, [&](const Requirement& one) {
      return excess_in_errors(one, chosen, file_) <= errors;
    });
  }

  /// With no noise a run is the truth, so one of the search's own may beat the emulator's choice.
  void prefer_better_run(Matrix& best) {
    Alternative& chosen = decision_.alternatives[0];
    for (std::size_t i = 0; i < made_.blocks.size(); ++i) {
      Alternative run{.levers = levers_.inputs_at(made_.points.slice(i, 1)).values()};
      for (const double measure : made_.measures.row(i)) run.measures.push_back({measure, 0});
      const double gain = file_.measures[0].sign * (run.measures[0].mean - chosen.measures[0].mean);
      if (std::isnan(gain) || !meets_limits(run, 0) || (gain <= 0 && chosen.is_allowed())) continue;
      chosen = run;
      best = made_.points.slice(i, 1);
    }
  }

  void conclude(LeverChoice& choice) {
    Matrix best = choice.best();
    value(best);
    if (is_exact_) prefer_better_run(best);
    decision_.best = 0;
    const Alternative& chosen = decision_.alternatives[0];
    const auto [mean, se] = chosen.measures[0];
    // A loss below this share of what the levers can change is taken to be none.
    constexpr double negligible_share = 0.005;
    const auto [least, most] = std::ranges::minmax(fitted().predict(made_.points).mean.column(0));
    decision_.as_good = choice.as_good_as(best, negligible_share * (most - least));
    decision_.profiles = choice.profiles_through(best);
    const Prediction expected = fitted().predict(best);
    const double error = std::sqrt(square(se) + expected.variance(0, 0));
    const double predicted = file_.measures[0].sign * expected.mean(0, 0);
    if (std::abs(predicted - mean) > 3 * error + negligible_share * (most - least))
      account().add(
          "surprise", {},
          fmt::format(
              "The emulator expected {:.4g} at these levers, but fresh runs gave {:.4g}. It has "
              "missed "
              "something, so other levers may be better. Raise 'max_runs', or narrow the levers.",
              predicted, mean));
    if (!chosen.is_allowed()) return;
    runner_.progress().begin("valuing information");
    decision_.information = information_for_levers(
        each_run_, choice.allowed_points(best, information_settings),
        plugin(WINNOW_KIND_EMULATOR, "emulator", defaults::emulator), runs_, seed("information"));
  }

  const DecisionFile& file_;
  projection::ScenarioRunner& runner_;
  DecisionRuns runs_;
  InputSpace levers_;
  bool is_exact_;
  SearchBudget budget_;
  PluginInstance emulator_;
  TriedLevers made_;
  SearchRuns each_run_;
  std::vector<std::size_t> ends_;      ///< of each batch of those runs
  std::vector<std::size_t> balanced_;  ///< the draws that the search may use
  std::size_t used_ = 0;
  std::unique_ptr<LeverEmulator> fitted_;
  Decision decision_;
};

}  // namespace

Decision search_levers(const DecisionFile& file, projection::ScenarioRunner& runner) {
  return LeverSearch(file, runner).decide();
}

}  // namespace winnow::decision

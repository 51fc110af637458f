#include <fmt/format.h>

#include <fmt/ranges.h>
#include <algorithm>

#include "benchmarks/speed/parts.hpp"
#include "methods/history_matching/region/implausibility.hpp"
#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/emulation/own_units.hpp"
#include "support/designs.hpp"

namespace winnow::lab {
namespace {

constexpr std::size_t fit_inputs = 20;
constexpr double fit_noise = 0.5;

/// Friedman's function, of which 15 inputs are inert.
double five_matter(std::span<const double> x) {
  return 10 * std::sin(std::numbers::pi * x[0] * x[1]) + 20 * square(x[2] - 0.5) + 10 * x[3] +
         5 * x[4];
}

/// The same on each five inputs, at half the weight of the five before.
double all_matter(std::span<const double> x) {
  return five_matter(x) + (x.size() > 5 ? all_matter(x.subspan(5)) / 2 : 0);
}

struct Sets {
  Training training;
  Runs test;
};

/// Also writes both for the peers.
Sets draw_sets(const Lab& lab, std::size_t points, double (*mean)(std::span<const double>)) {
  Random random(points);
  const auto draw = [&](const std::string& file, Matrix inputs, double noise) {
    Runs runs{std::move(inputs), Matrix(0, 1)};
    std::string text;
    for (std::size_t i = 0; i < runs.inputs.rows(); ++i) {
      runs.outputs.add_row(std::array{random.normal(mean(runs.inputs.row(i)), noise)});
      text += fmt::format("{},{}\n", fmt::join(runs.inputs.row(i), ","), runs.outputs(i, 0));
    }
    lab.write(file, text);
    return runs;
  };
  return {
      {draw("train.csv", cube_design(lab, "{name: latin_hypercube, effort: 0}", points, fit_inputs),
            fit_noise)},
      draw("test.csv", uniform_points(2000, fit_inputs, random), 0)};
}

struct FitResult {
  std::string tool;
  double seconds, error;
};

/// The one form that a peer fits. The default also chooses among many.
constexpr const char* peers_form =
    "{name: gaussian_process, kernel: matern52, trend: constant, noise: constant, warp: false, "
    "transform: none, select_inputs: false}";

FitResult fit_ourselves(const Lab& lab, const Sets& sets, const std::string& setting) {
  const PluginInstance emulator = lab.plugin(WINNOW_KIND_EMULATOR, setting);
  const Fit fit = Fit::train(emulator, sets.training);
  std::vector<double> errors = in_own_units(fit.predict({sets.test.inputs}), fit).mean.column(0);
  for (std::size_t i = 0; i < errors.size(); ++i)
    errors[i] = square(errors[i] - sets.test.outputs(i, 0));
  return {"winnow", race(3, {[&] { Fit::train(emulator, sets.training); }})[0],
          std::sqrt(mean_of(errors) / variance_of(sets.test.outputs.values()))};
}

/// The fastest peer whose error is within a tenth of winnow's, or else of the best peer's.
const FitResult& rival_of(const FitResult& ours, const std::vector<FitResult>& peers) {
  const double wanted =
      1.1 * std::max(ours.error, std::ranges::min(peers, {}, &FitResult::error).error);
  return *std::ranges::min_element(peers, {}, [&](const FitResult& peer) {
    return std::pair(peer.error > wanted, peer.seconds);
  });
}

}  // namespace

void time_fits(Goals& goals) {
  struct Case {
    std::size_t points;
    bool all_inputs;
    double times;
  };
  constexpr int patience = 120;
  const Lab lab(1);
  Words hopeless;
  fmt::print("\n| Points | Inputs that matter | Tool | Error | Seconds |\n|---|---|---|---|---|\n");
  for (const auto [points, all_inputs, times] :
       {Case{100, false, 5}, {500, false, 20}, {500, true, 20}, {2000, false, 20}}) {
    const Sets sets = draw_sets(lab, points, all_inputs ? all_matter : five_matter);
    const std::string row = fmt::format("| {} | {} |", points, all_inputs ? 20 : 5);
    const FitResult ours = fit_ourselves(lab, sets, "gaussian_process");
    const FitResult one_form = fit_ourselves(lab, sets, peers_form);
    fmt::print("{} winnow | {:.3g} | {:.3g} |\n", row, ours.error, ours.seconds);
    fmt::print("{} winnow, matern52 alone | {:.3g} | {:.3g} |\n", row, one_form.error,
               one_form.seconds);
    std::vector<FitResult> peers;
    bool first = true;
    for (const std::string tool : {"scikit-learn squared_exponential", "scikit-learn matern52",
                                   "OpenTURNS squared_exponential", "OpenTURNS matern52"}) {
      // The first is the quickest at 500 points, so if it does not end, no other would.
      if (points > 500 && (std::ranges::count(hopeless, tool) > 0 || (peers.empty() && !first)))
        continue;
      first = false;
      const Json peer = ask_peer(lab, fmt::format("fit {} {}", tool, fit_noise), patience);
      // Four times the points take at least eight times as long.
      if (peer.is_null() || (!all_inputs && peer["seconds"] > patience / 8.0))
        hopeless.push_back(tool);
      if (peer.is_null()) {
        fmt::print("{} {} | | over {} |\n", row, tool, patience);
        continue;
      }
      peers.push_back({tool, peer["seconds"], peer["error"]});
      fmt::print("{} {} | {:.3g} | {:.3g} |\n", row, tool, peers.back().error,
                 peers.back().seconds);
    }
    const FitResult rival = peers.empty() ? FitResult{"", patience, 1} : rival_of(ours, peers);
    const auto against_rival = [&](const FitResult& own) {
      return peers.empty() ? fmt::format("over {:.0f} times", patience / own.seconds)
                           : fmt::format("{:.0f} times, at {:.2f} of its error",
                                         rival.seconds / own.seconds, own.error / rival.error);
    };
    goals.push_back(
        {fmt::format("Fit, {} points × 20 inputs{}", points, all_inputs ? " that all matter" : ""),
         fmt::format("{} times the peer, at no more error", times),
         fmt::format("{}; matern52 alone {}", against_rival(ours), against_rival(one_form)),
         rival.seconds >= times * ours.seconds && ours.error <= rival.error});
  }
}

void time_predictions(Goals& goals) {
  constexpr std::size_t size = 500;
  const Lab lab(1);
  const Fit fit = lab.fit(peers_form, draw_sets(lab, size, all_matter).training);
  Random random(1);
  const Matrix points = uniform_points(50000, fit_inputs, random);
  const auto predict = [&](bool with_variance) {
    return [&, with_variance] { predict_all(fit, {points, with_variance}, lab.workers().host()); };
  };
  const std::vector<double> seconds = race(7, {predict(true), predict(false)});
  const double ours = 50000 / seconds[0];
  fmt::print("\n| Predicting from 500 points × 20 inputs | Points a second |\n|---|---|\n");
  fmt::print("| winnow, means alone | {:.0f} |\n| winnow | {:.0f} |\n", 50000 / seconds[1], ours);
  double fastest = 0;
  for (const std::string tool : {"scikit-learn", "OpenTURNS"}) {
    const double rate = ask_peer(lab, "predict " + tool).at("rate");
    fmt::print("| {} | {:.0f} |\n", tool, rate);
    fastest = std::max(fastest, rate);
  }
  // A point takes a product with a triangle, and one for its distances.
  constexpr double operations = size * size + 2 * size * fit_inputs;
  double allowed = 0;
  for (const std::string precision : {"float64", "float32"}) {
    const Json blas = ask_peer(lab, "product " + precision);
    const double rate = blas.at("flops");
    fmt::print("| the products alone in {}, at the {:.0f} GFLOP/s of {} | {:.0f} |\n", precision,
               rate / 1e9, blas.at("library").get<std::string>(), rate / operations);
    allowed = std::max(allowed, rate / operations);
  }
  goals.push_back({"Mean and variance, 500 points", "10 times the fastest peer",
                   fmt::format("{:.1f} times", ours / fastest), ours >= 10 * fastest});
  goals.push_back({"The same", "60% of what the best matrix product allows",
                   fmt::format("{:.0f}%", 100 * ours / allowed), ours >= 0.6 * allowed});
}

void time_implausibility(Goals& goals) {
  // Measured apart, since neither Debian nor conda-forge has pdist, which it needs.
  constexpr double hmer = 800;
  const Lab lab(1);
  const Problem problem = lab.load("configs/mukwano.yaml").problem();
  const Matrix design = cube_design(lab, "latin_hypercube", 220, problem.space.dimension());
  const Stage stage = lab.simulate("configs/mukwano.yaml", problem.space.from_unit(design), 1);
  Training training{{design, Matrix(design.rows(), problem.emulated.size())}};
  for (std::size_t i = 0; i < design.rows(); ++i) {
    for (std::size_t j = 0; j < problem.emulated.size(); ++j)
      training.runs.outputs(i, j) = stage.outputs(i, problem.emulated[j]);
  }
  std::optional<Fit> fit;
  const double training_seconds = seconds_of([&] { fit = lab.fit("gaussian_process", training); });
  history_matching::ImplausibilityTest test{
      fit.value(), problem.targets,
      std::vector<history_matching::TargetAdjustment>(problem.targets.size())};
  Random random(1);
  const Matrix points = uniform_points(20000, design.columns(), random);
  test.order_targets(test.terms_at(design));
  const auto scoring = [&](double ceiling) {
    return [&, ceiling] {
      for (std::size_t i = 0; i < points.rows(); i += prediction_block) {
        const Matrix block = points.slice(i, std::min(prediction_block, points.rows() - i));
        test.scores(test.terms_up_to(block, ceiling), ceiling);
      }
    };
  };
  const std::vector<double> seconds = race(5, {scoring(1), scoring(HUGE_VAL)});
  for (const auto& [work, own] :
       {std::pair{"is it within the cutoff?", seconds[0]}, {"its value", seconds[1]}}) {
    const double rate = 20000 / own;
    goals.push_back({fmt::format("Implausibility, 18 outputs, 22 inputs, 220 points: {}", work),
                     "100 times hmer",
                     fmt::format("{:.0f} times: {:.0f} points a second, after {:.1f} s of fitting",
                                 rate / hmer, rate, training_seconds),
                     rate >= 100 * hmer});
  }
}

}  // namespace winnow::lab

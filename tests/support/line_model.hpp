// A worker whose right answers are known, and which a test may edit between commands.
#pragma once

#include <fmt/format.h>

#include "support/lab.hpp"

namespace winnow::lab {

/// On day t it gives y = k (a + b t) with a noise sd of 0.3, and z = 2a with one of 0.1. The factor
/// k is read from a file that the experiment does not name. Each run adds a byte to `calls`.
class LineModel {
 public:
  explicit LineModel(const Lab& lab) : lab_(lab) {
    set_factor(1);
    edit("pass");
  }

  void set_factor(double factor) const { lab_.write("k.txt", fmt::format("{}", factor)); }
  /// `last_step` is a line of Python that may change `out`, given `p`, the inputs and constants.
  void edit(const std::string& last_step,
            const std::string& seeding = "random.seed(run['seed'])") const {
    lab_.write("model.py", fmt::format(R"(import json, math, random, sys
folder = sys.argv[1]
k = float(open(folder + "/k.txt").read())
with open(sys.argv[2]) as requests, open(sys.argv[3], "w", buffering=1) as replies:
    for line in requests:
        run = json.loads(line)
        p = run["constants"] | run["inputs"]
        {}
        out = dict(z=2 * p["a"] + random.gauss(0, 0.1))
        out["y"] = [k * (p["a"] + p["b"] * t) + random.gauss(0, 0.3) for t in range(1, p["days"] + 1)]
        {}
        with open(folder + "/calls", "a") as calls:
            calls.write(".")
        print(json.dumps(out), file=replies)
)",
                                       seeding, last_step));
  }
  /// The runs that it has made since this was last asked.
  std::size_t take_calls() const {
    const std::size_t count = read_file(lab_.path("calls")).size();
    lab_.write("calls", "");
    return count;
  }

  /// The data put a at 4, with an sd of 0.25.
  static constexpr const char* study = R"(
simulator:
  name: command
  run: [python3, -S, model.py, "{folder}", "{requests}", "{replies}"]
  constants: {b: 1, days: 4}
inputs: {a: [0, 10]}
targets: {"y[2]": {value: 6, sd: 0.4}, "y[3]": {value: 7, sd: 0.4}, "y[4]": {value: 8, sd: 0.4}, "y[1]": {value: 5, sd: 0.4}}
method: {name: posterior, max_runs: 300}
density: synthetic_likelihood
)";

 private:
  const Lab& lab_;
};

}  // namespace winnow::lab

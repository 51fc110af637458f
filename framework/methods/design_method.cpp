#include "methods/design_method.hpp"

#include "methods/first_design.hpp"

namespace winnow {
namespace {

class DesignMethod : public Method {
 public:
  DesignMethod(const Experiment& experiment, Options options)
      : max_runs_(read_max_runs(options)), design_(FirstDesign::of(experiment)) {
    options.finish();
    if (max_runs_ < design_.replicates) {
      throw InputError(options.given("max_runs").where,
                       "'max_runs' is below the design's 'replicates'. Raise it.");
    }
  }

  static std::size_t read_max_runs(Options& options) {
    return options.count("max_runs", 10'000'000, "most rows to write", {1});
  }

  Json identity() const override {
    return {{"name", "design"}, {"design", design_.plugin.options().changed()}};
  }
  std::size_t most_runs() const override { return 0; }

  Result run(Study& study) const override {
    const InputSpace& space = study.problem().space;
    const std::size_t replicates = std::max<std::size_t>(design_.replicates, 1);
    const Plan plan(design_.generate(space, 10 * space.dimension(), max_runs_ / replicates,
                                     study.problem().seed),
                    replicates);
    return {{{"status", "done"}, {"points", plan.points.rows()}},
            {NamedTable::of_points("design", space, plan.row_per_run())}};
  }

 private:
  std::size_t max_runs_;
  FirstDesign design_;
};

}  // namespace

MethodEntry design_method_entry() {
  return {"design", "Writes the design's points, and runs nothing",
          [](Options& options) { DesignMethod::read_max_runs(options); },
          make_from_options<DesignMethod>, nullptr};
}

}  // namespace winnow

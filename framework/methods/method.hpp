// What a method must provide. docs/architecture.md says how to add one.
#pragma once

#include <concepts>
#include <memory>

#include "methods/shared/study_record.hpp"
#include "methods/shared/words.hpp"
#include "runtime/inference/model_fit.hpp"
#include "runtime/study/stored_study.hpp"
#include "runtime/study/study.hpp"

namespace winnow {

/// `Kind` is a method with its settings read and checked, and its plugins loaded. Making one costs
/// no run. It may also have `static Result so_far(const Store&)`, for a study that is unfinished,
/// and `static std::optional<ModelFit> fit(const Result&, const StudyRecord&)`, if it fits data.
template <class Kind>
concept IsMethod = requires(const Kind& method, const typename Kind::Result& result,
                            Options& options, const Experiment& experiment, Study& study,
                            const StudyRecord& record, const StoredStudy& stored, Json& page) {
  { Kind::name } -> std::convertible_to<const char*>;
  { Kind::summary } -> std::convertible_to<const char*>;
  // Reading the options also declares them, for the help, the reference and the schema.
  Kind::Settings::read(options);
  Kind(experiment, options);
  // The settings that decide the analysis. Limits that a study may go on past are left out.
  method.identity();
  // The most runs that it will make, checks included; with scenarios, the most sets of them.
  { method.most_runs() } -> std::same_as<std::size_t>;
  // The limit that the folder's runs must be within, unless the method chose its budget itself.
  { method.run_limit() } -> std::same_as<std::optional<RunLimit>>;
  { Kind::usual_fits } -> std::convertible_to<std::size_t>;
  { method.run(study) } -> std::same_as<typename Kind::Result>;
  { Kind::answer(result, record) } -> std::same_as<Answer>;
  { Kind::paragraph(result, record) } -> std::same_as<Paragraph>;
  Kind::add_page_data(result, record, stored, page);
  // Predictions at points of the unit cube; nullptr if the method keeps no emulator.
  { Kind::predict } -> std::convertible_to<NamedTable (*)(const StoredStudy&, const Matrix&)>;
};

/// Any method, ready to run.
class Method {
 public:
  virtual ~Method() = default;
  virtual StudyTerms terms() const = 0;
  virtual std::size_t most_runs() const = 0;
  /// About how many times it fits all of its outputs, each time after a stage of runs.
  virtual std::size_t fits() const = 0;
  /// Runs it until it has an answer or must wait for outside runs, and stores that.
  virtual void advance(Study& study) const = 0;
};

/// A row of the table of methods. The functions that take a record need it to have a result.
struct MethodEntry {
  const char* name;
  const char* summary;
  void (*declare)(Options& options);
  std::unique_ptr<Method> (*make)(const Experiment& experiment, Options options);
  std::optional<StoredResult> (*so_far)(const Store& store);
  Answer (*answer)(const StudyRecord& record);
  Paragraph (*paragraph)(const StudyRecord& record);
  void (*add_page_data)(const StudyRecord& record, const StoredStudy& study, Json& page);
  NamedTable (*predict)(const StoredStudy& study, const Matrix& points);
  std::optional<ModelFit> (*fit)(const StudyRecord& record);  ///< null if it fits no data
};

/// The method whose fit is the priors alone. It needs no input that varies.
inline constexpr const char* prior_method = "prior";

std::span<const MethodEntry> all_methods();
const MethodEntry& find_method(const std::string& name, const Location& where = {});
/// The method that an experiment asks for.
std::unique_ptr<Method> make_method(const Experiment& experiment);
/// The fit of a stored study. There is none if its method fits no data, or has not drawn yet.
std::optional<ModelFit> load_model_fit(const StudyRecord& record);

template <class Kind>
concept FitsData = requires {
  Kind::fit;
};
template <class Kind>
concept TellsProgress = requires {
  Kind::so_far;
};

template <IsMethod Kind>
class MethodOf : public Method {
 public:
  MethodOf(const Experiment& experiment, Options options) : kind_(experiment, std::move(options)) {}
  StudyTerms terms() const override { return {kind_.identity(), most_runs(), kind_.run_limit()}; }
  std::size_t most_runs() const override { return kind_.most_runs(); }
  std::size_t fits() const override { return Kind::usual_fits; }
  void advance(Study& study) const override {
    try {
      StoredResult::of(kind_.run(study)).save(study.store());
    } catch (const Waiting&) {
      StoredResult::nothing_yet().save(study.store());
    }
  }

  static MethodEntry entry() {
    return {.name = Kind::name,
            .summary = Kind::summary,
            .declare = declare,
            .make = make,
            .so_far = so_far,
            .answer = answer,
            .paragraph = paragraph,
            .add_page_data = add_page_data,
            .predict = Kind::predict,
            .fit = FitsData<Kind> ? fit : nullptr};
  }

 private:
  static auto result_in(const StudyRecord& record) {
    return record.result.value().as<typename Kind::Result>();
  }
  static void declare(Options& options) { Kind::Settings::read(options); }
  static std::unique_ptr<Method> make(const Experiment& experiment, Options options) {
    return std::make_unique<MethodOf>(experiment, std::move(options));
  }
  static std::optional<StoredResult> so_far([[maybe_unused]] const Store& store) {
    if constexpr (TellsProgress<Kind>) return StoredResult::of(Kind::so_far(store));
    return std::nullopt;
  }
  static Answer answer(const StudyRecord& record) {
    return Kind::answer(result_in(record), record);
  }
  static Paragraph paragraph(const StudyRecord& record) {
    return Kind::paragraph(result_in(record), record);
  }
  static void add_page_data(const StudyRecord& record, const StoredStudy& study, Json& page) {
    Kind::add_page_data(result_in(record), record, study, page);
  }
  static std::optional<ModelFit> fit([[maybe_unused]] const StudyRecord& record) {
    if constexpr (FitsData<Kind>) return Kind::fit(result_in(record), record);
    return std::nullopt;
  }

  Kind kind_;
};

}  // namespace winnow

// What must hold of each parser for any bytes. The fuzzer and the property tests share it.
#pragma once

#include <sys/mman.h>

#include <cmath>
#include <functional>
#include <winnow/process.hpp>

#include "fuzz/packed_samples.hpp"
#include "influenza/census.hpp"
#include "input/experiment/decision_file.hpp"
#include "input/experiment/input_table.hpp"
#include "input/experiment/observations.hpp"
#include "input/experiment/overrides.hpp"
#include "input/experiment/read_inputs.hpp"
#include "input/experiment/read_targets.hpp"
#include "input/experiment/vector_inputs.hpp"
#include "input/tables/expression.hpp"
#include "input/tables/formula.hpp"
#include "input/tables/group_columns.hpp"
#include "input/tables/printed.hpp"
#include "input/tables/row_filter.hpp"
#include "input/tables/table_edits.hpp"
#include "input/tables/table_join.hpp"
#include "input/text/dates.hpp"
#include "input/text/number.hpp"
#include "input/text/packed_file.hpp"
#include "input/text/text_file.hpp"
#include "input/text/yaml.hpp"
#include "simulators/umbridge/protocol.hpp"

namespace winnow::fuzz {

inline void require(bool holds, const char* property) {
  if (!holds) throw std::logic_error(property);
}

inline void try_table(const std::string& bytes) {
  if (const auto value = parse_number(bytes); value && !std::isnan(*value))
    require(parse_number(number_text(*value)) == value, "a number survives writing");
  const std::string text = decode_text(bytes, "table");
  require(text.find('\r') == std::string::npos, "line ends are plain");
  const Table table(text, "table", {"a", "b c"});
  for (std::size_t row = 0; row < table.rows(); ++row) {
    require(row == 0 || table.where(row).line > table.where(row - 1).line, "rows know their lines");
    for (std::size_t column = 0; column < table.names().size(); ++column) {
      if (table.numeric(column)) table.number(row, column);
    }
  }
  table.require("a");
}

inline void try_experiment(const std::string& bytes) {
  const std::string text = decode_text(bytes, "yaml");
  Setting root = parse_yaml(text.substr(0, text.find("\n--set ")), "yaml");
  if (const std::size_t flag = text.find("\n--set "); flag != std::string::npos)
    apply_override(root, text.substr(flag + 7));
  const InputSpace space =
      read_input_space(root["inputs"], root["constraints"], {{"a"}, {"b"}, {"c"}}, {});
  const Matrix middle = space.from_unit(Matrix(1, space.dimension(), 0.5));
  for (std::size_t k = 0; k < space.dimension(); ++k)
    require(middle(0, k) >= space.varied()[k].lower && middle(0, k) <= space.varied()[k].upper,
            "points lie in their ranges");
  for (const Target& target :
       read_targets(root["targets"], OutputIndex({{"y"}, {"z[1]", "", "", "z", 1}}), space))
    require(std::isfinite(target.value) && target.sd >= 0, "a target is a number");
}

inline void try_condition(const std::string& text) {
  other_names(text, {"a"});
  std::array violation{0.0};
  parse_condition(text, {"a", "b c", "é"}, "input", {}).add_violation(Matrix(1, 3, 0.5), violation);
  require(violation[0] >= 0, "a violation is a distance");
}

inline void try_vectors(const std::string& bytes) {
  ExperimentFile file{parse_yaml(decode_text(bytes, "yaml"), "yaml"), {}, {}, {}};
  expand_vector_inputs(file);
  const InputSpace space = read_input_space(file["inputs"], file["constraints"],
                                            without_ranges(input_names(file["inputs"])), {});
  for (const InputRange& input : space.all())
    require(input.lower <= input.upper, "an input has a range");
}

inline void try_decision(const std::string& bytes) {
  const auto file = decision::DecisionFile::parse(decode_text(bytes, "yaml"), "yaml", {});
  file.names_in_formulas();
  FormulaScope scope;
  for (const char* name : {"a", "b c", "y[1]", "y[2]"}) scope.add(name);
  for (const decision::RunMeasure& measure : file.measures) {
    const Formula formula(measure.text, scope, {});
    formula.at(std::array{1.0, 2.0, 3.0, std::nan("")});
    for (const std::size_t place : formula.places()) require(place < 4, "a formula reads its row");
  }
}

inline void try_printed(const std::string& bytes) {
  const std::size_t runs = bytes.size() % 4 == 0 ? 2 : 1;
  const Printed printed = read_printed(
      bytes,
      bytes.size() % 3 == 0 ? std::vector<std::string>{} : std::vector<std::string>{"a", "b"},
      runs);
  require(printed.values.values().size() == runs * printed.names.size(),
          "each run has each output");
  require(read_printed_series(bytes, {"a"}, runs).names.at(0) == "a", "the names come first");
}

inline void try_steps(const std::string& bytes) {
  const WantedColumns wanted{
      bytes.size() % 2 == 0 ? std::vector<std::string>{"g"} : std::vector<std::string>{}, {"y"}};
  Remarks remarks;
  Table table = without_totals(Table(decode_text(bytes, "steps"), "steps", wanted.all()), remarks);
  const std::size_t rows = table.rows();
  table = rows_where(table, Setting::of("g != \"x\""), false, remarks).value_or(table);
  RunSheet sheet = group_steps(
      with_groups_as_columns(with_reporters_as_columns(std::move(table), wanted), wanted), wanted,
      remarks);
  sheet.table = with_list_cells(std::move(sheet.table), wanted);
  require(sheet.table.rows() <= rows, "grouping makes no runs");
  const Table other("sim,h\n1,1\n2,1\n", "other", {});
  for (const RunSheet& joined : join_sheets({sheet, {other}}, wanted, true, {}, remarks))
    other_columns(joined.table, {});
}

inline void try_observations(const std::string& bytes) {
  if (const auto date = parse_date(bytes.substr(0, 12)))
    require(parse_date(date_text(*date)) == date, "a date survives writing");
  // The keys of 'observations:' may follow the table.
  const std::size_t end = bytes.find("\n--\n");
  const Setting options = end == std::string::npos
                              ? Setting()
                              : parse_yaml(decode_text(bytes.substr(end + 4), "keys"), "keys");
  const Calendar calendar{parse_date("2020-03-01"), bytes.size() % 2 == 0 ? 1 : days_per_month};
  Remarks remarks;
  ObservedData all;
  all.add_table(Table(decode_text(bytes.substr(0, end), "seen"), "seen", {"name", "date"}), options,
                calendar, {}, remarks);
  std::vector<OutputColumn> outputs;
  for (const Setting& entry : all.targets.items) outputs.push_back({entry.key});
  for (const Target& target : read_targets(all.targets, OutputIndex(outputs), {}))
    require(std::isfinite(target.value) && target.variance(0, {}) >= 0, "a target is a number");
  for (const ReportedSeries& series : all.reported) {
    for (const Period& period : series.periods)
      require(period.start <= period.end, "a period ends after it starts");
  }
}

inline void try_packed(const std::string& bytes) {
  require(unpack_table(bytes, "", "packed").find('\0') == std::string::npos,
          "what is unpacked is text");
}

inline void try_inputs(const std::string& bytes) {
  Remarks remarks;
  for (const Setting& input :
       inputs_in_table(decode_text(bytes, "inputs"), "inputs", remarks).items)
    require(!input.key.empty() && (input["range"] || input["prior"]),
            "an input has a name, and a range or a prior");
}

inline void try_reply(const std::string& body) {
  require(umbridge::parse_reply(body).is_object(), "a reply is an object");
}

/// The same text stands for the three files, a part for each.
inline void try_census(const std::string& bytes) {
  std::array<Descriptor, 3> files;
  std::array<std::string, 3> paths;
  for (std::size_t part = 0, start = 0; part < 3; ++part) {
    const std::size_t end = std::min(bytes.find('|', start), bytes.size());
    files[part] = Descriptor(memfd_create("census", 0));
    require(write(files[part].get(), bytes.data() + start, end - start) >= 0, "it can be written");
    paths[part] = "/proc/self/fd/" + std::to_string(files[part].get());
    start = std::min(end + 1, bytes.size());
  }
  const std::vector<influenza::Tract> tracts =
      influenza::read_census({paths[0], paths[1], paths[2]});
  for (const influenza::Tract& tract : tracts) {
    require(tract.residents > 0 && tract.employment >= 0 && tract.employment <= 1,
            "a tract has people");
    for (const std::size_t work : tract.work_tracts)
      require(work < tracts.size(), "work is in a tract");
  }
}

struct Parser {
  std::string name;
  void (*attempt)(const std::string&);
  std::vector<std::string> samples;

  /// False if the bytes were refused with a message. Any other exception is a fault.
  bool takes(const std::string& bytes) const {
    try {
      attempt(bytes);
      return true;
    } catch (const InputError&) {
    } catch (const BadOption&) {
    } catch (const umbridge::Refused&) {
    }
    return false;
  }
};

inline const std::vector<Parser>& parsers() {
  static const std::vector<Parser> all{
      {"table",
       try_table,
       {"Title\n\"\",a,b c\n# note\n\"1\",1.5D-3,\"x\ny\"\n\"2\",NA,z\n",
        "\357\273\277a;b c\r\n1.000,5;TRUE\r\n-2,5;Inf", std::string("\377\376a\0\n\0001\0", 8)}},
      {"experiment",
       try_experiment,
       {"inputs:\n  a: &r [1e-3, 20_000]\n  b: {range: *r, scale: log, prior: {name: gamma, shape: "
        "2, rate: 3}}\n  c: {values: [1, true2]}\n--set inputs.c={values: [0, 2]}",
        "inputs: {b: {type: integer, <<: {prior: {name: beta, alpha: 1, beta: 2}}}}\nconstraints: "
        "[a + c == 1]\ntargets: {y: {value: 1, sd: 2}, 'z[1]': [1, 2]}"}},
      {"condition",
       try_condition,
       {"a <= `b c` <= 2e-1 and not (log(é) ** 2 > max(a, pi))", "A + 2 * b_c = 1",
        "a != 1 || a ≥ 3"}},
      {"vectors",
       try_vectors,
       {"inputs:\n  s: {prior: {name: half_normal, sd: 1}}\n  x: {for: [a, b], prior: {name: "
        "student, mean: [0, 1], sd: 2 * s, df: 3}}",
        "inputs: {p: {prior: {name: dirichlet, alpha: [1, 2, 3]}}, w: {size: 3, range: [1, 9], "
        "scale: log, prior: {name: random_walk, sd: 1}}}"}},
      {"decision",
       try_decision,
       {"levers: {a: [0, 1]}\nmaximise: -a^2 + sum(y / 1.03^time)\nsubject_to: ['chance(1 < max(y) "
        "<= b c) < 0.1', a < 1]",
        "options: {u: {}}\ncost: min(a, y[1])\neffect: baseline(argmax(y))\nwillingness_to_pay: "
        "[1, 2]\ngroups: {g: [a]}"}},
      {"printed",
       try_printed,
       {"x\na=1, b=NA\n", "{\"a\": [1], \"b\": NaN, \"c\": {}}\n", "a,b\n1,2\n3,4\n",
        "time,a,b\n0,1,2\n1,3,4\n", "{\"time\": [0, 2], \"a\": [1, 2], \"b\": 1}",
        "[1] \"a: 1\"\nb: 2"}},
      {"steps",
       try_steps,
       {"RunId,Step,g,y\n0,0,1,5\n0,1,1,6\n1,0,2,7\n",
        "sim,date,y\n1,2 Mar 2020,[1 2]\n1,2020-03-03,[3]\n2,2020-W10,[]\nTotal,,\n",
        "BehaviorSpace results\n[run number],1,1\ng,1,\n[all run data],[step],y\n,0,1\n,1,1\n",
        "BehaviorSpace results\n\"[reporter],\"\"[run number]\"\",g,[0]\"\n\"y,1,1,5\"\n",
        ",y,y\n,1,2\nsim,,\n1,5,6\n", "run,time,state,n\n1,0,y,5\n1,0,z,6\n1,1,y,7\n1,1,z,8\n"}},
      {"observations",
       try_observations,
       {"date,y,z,z_lower,z_upper\n13/03/2020,4,2,1,5\n14/03/2020,NA,2,1,3\n",
        "name,week,value,dispersion,trials,sdlog\ny,1,4,2,,\nz,1,0,,9,\nw,,3,,,0.2\n",
        ("YEAR,WEEK,age,y\n2020,52,a,<5\n2020,53,a,-1\n2020,52,b,7\n--\n{weeks: mmwr, aggregate: "
         "sum, delay: {mean: 2, sd: 1}}"),
        ("place,Lat,3/12/20,3/13/20\nx,1,2,5\nx,1,0,1\n--\n{name: y, cumulative: true, repeats: "
         "sum, where: 'date >= 2020-03-01 and place < \"y\"'}"),
        ("id,onset,sex\n1,13-Mar-20,f\n2,15-Mar-20,m\n--\n{count: onset, by: [sex], likelihood: "
         "multinomial}"),
        ("date;y;n\n43892;987;5000\n43899;1.450;5000\n--\n{trials: n, dispersion: 9, aggregate: "
         "mean, period_ends: true}")}},
      {"packed",
       try_packed,
       {gzipped("a,b\n1,2\n"), zipped({{"t.csv", "a,b\n1,2\n"}}), small_workbook()}},
      {"inputs",
       try_inputs,
       {"name,min,max,value,scale\na,1,2,,log\nb,,,3,\n", "a 0 1 NA norm\n",
        ("parameterId\tparameterScale\tlowerBound\tupperBound\testimate\tobjectivePriorType\tobject"
         "i"
         "vePriorParameters\na\tlog10\t1\t9\t1\tnormal\t3;1\n")}},
      {"reply", try_reply, {R"({"output": [[np.float64(1.5), -inf, None, True]], "a\"": "nan"})"}},
      {"census",
       try_census,
       {"1,1,1,50,0,0\n1,1,2,60,0,0|1 1 1 1 1 2 9\n|1,1,1,5,10\r\n1,1,2,6,10"}}};
  return all;
}

}  // namespace winnow::fuzz

#include "input/text/yaml.hpp"

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <map>
#include <sstream>
#include <unordered_map>

#include "input/text/text_file.hpp"

namespace winnow {
namespace {

constexpr std::size_t deepest_nesting = 32;
constexpr std::size_t most_values = 200'000;
constexpr std::size_t most_text_bytes = std::size_t{32} << 20U;

/// Builds the tree from parser events, so that the limits hold before anything large is made.
class TreeBuilder : public YAML::EventHandler {
 public:
  explicit TreeBuilder(std::string source) : source_(std::move(source)) {}

  Setting take() { return std::move(root_); }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    add({Setting::absent, {}, {}, {}, at(mark)}, anchor);
  }
  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    Setting scalar{Setting::scalar, {}, std::string(trimmed(value)), {}, at(mark)};
    scalar.quoted = tag == "!" || tag == "tag:yaml.org,2002:str";
    scalar.use = UseMark::unset();
    // A block of text ends with a line break that nobody means to pass on.
    if (scalar.text != value && scalar.text + "\n" != value) scalar.untrimmed = value;
    add(std::move(scalar), anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) {
      throw InputError(at(mark), "this alias stands inside its own anchor. Write the value out.");
    }
    count_copy(found->second, open_.size(), at(mark));
    add(found->second, YAML::NullAnchor);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(Setting::list, mark, anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(Setting::map, mark, anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Open {
    Setting setting;
    YAML::anchor_t anchor;
  };

  Location at(const YAML::Mark& mark) const { return {source_, mark.line + 1}; }

  void count(const Setting& setting, std::size_t depth, const Location& where) {
    text_bytes_ += setting.text.size() + setting.key.size();
    if (depth > deepest_nesting || ++values_ > most_values || text_bytes_ > most_text_bytes) {
      throw InputError(where, fmt::format("the file is over the limit of {} levels or {} values, "
                                          "with aliases expanded. Put long tables in a CSV file.",
                                          deepest_nesting, most_values));
    }
  }
  void count_copy(const Setting& setting, std::size_t depth, const Location& where) {
    count(setting, depth, where);
    for (const Setting& item : setting.items) count_copy(item, depth + 1, where);
  }

  void open(Setting::Kind kind, const YAML::Mark& mark, YAML::anchor_t anchor) {
    open_.push_back({{kind, {}, {}, {}, at(mark)}, anchor});
    count(open_.back().setting, open_.size(), at(mark));
  }

  void close() {
    Open finished = std::move(open_.back());
    open_.pop_back();
    if (finished.setting.kind == Setting::map) pair_up(finished.setting);
    add(std::move(finished.setting), finished.anchor);
  }

  void add(Setting setting, YAML::anchor_t anchor) {
    count(setting, open_.size(), setting.where);
    if (anchor != YAML::NullAnchor) anchors_[anchor] = setting;
    if (!open_.empty()) {
      open_.back().setting.items.push_back(std::move(setting));
    } else if (root_ && setting) {
      throw InputError(setting.where, "a second YAML document starts here. Keep one per file.");
    } else if (setting) {
      root_ = std::move(setting);
    }
  }

  /// Turns alternating keys and values into keyed items.
  static void pair_up(Setting& map) {
    std::vector<Setting> flat = std::exchange(map.items, {});
    std::vector<Setting> merged;
    std::unordered_map<std::string, int> lines;
    for (std::size_t i = 0; i + 1 < flat.size(); i += 2) {
      const Setting& key = flat[i];
      Setting& value = flat[i + 1];
      if (key.kind != Setting::scalar) {
        throw InputError(key.where, "a key must be plain text. Put it in quotes.");
      }
      if (key.text == "<<") {
        for (Setting& from : value.kind == Setting::list ? value.items : std::vector{value}) {
          if (from.kind != Setting::map) throw InputError(key.where, "'<<' can merge only maps.");
          merged.insert(merged.end(), from.items.begin(), from.items.end());
        }
        continue;
      }
      if (const auto [first, fresh] = lines.emplace(key.text, key.where.line); !fresh) {
        throw InputError(key.where, fmt::format("'{}' is given twice, first on line {}. Keep one.",
                                                key.text, first->second));
      }
      value.key = key.text;
      value.where = key.where;
      map.items.push_back(std::move(value));
    }
    for (Setting& item : merged) {
      if (lines.emplace(item.key, 0).second) map.items.push_back(std::move(item));
    }
  }

  std::string source_;
  Setting root_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Setting> anchors_;
  std::size_t values_ = 0;
  std::size_t text_bytes_ = 0;
};

/// yaml-cpp misreads some tab-indented files without complaint, so indentation is made plain
/// first: tabs alone are levels, and no-break spaces from a web page are spaces.
std::string with_plain_indentation(const std::string& text, const std::string& source) {
  std::istringstream lines(text);
  std::string plain;
  int first_tabbed = 0;
  bool spaced = false;
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    ++number;
    boost::replace_all(line, "\xC2\xA0", " ");
    const std::size_t indent = std::min(line.find_first_not_of(" \t"), line.size());
    const auto tabs = static_cast<std::size_t>(std::count(line.data(), line.data() + indent, '\t'));
    if (indent < line.size() && line[indent] != '#') {
      if (tabs > 0 && first_tabbed == 0) first_tabbed = number;
      spaced |= indent > 0 && line[0] == ' ';
    }
    plain.append(indent + 7 * tabs, ' ').append(line, indent) += '\n';
  }
  if (first_tabbed > 0 && spaced) {
    throw InputError({source, first_tabbed},
                     "this line is indented with a tab and others with spaces. Use spaces.");
  }
  return plain;
}

}  // namespace

Setting parse_yaml(const std::string& text, const std::string& source) {
  std::istringstream stream(with_plain_indentation(text, source));
  TreeBuilder builder(source);
  try {
    YAML::Parser parser(stream);
    // The parser can return empty documents for ever on some broken text.
    for (int documents = 0; parser.HandleNextDocument(builder); ++documents) {
      if (documents > 8) throw InputError({source}, "this is not one YAML document. Check commas.");
    }
  } catch (const YAML::Exception& problem) {
    throw InputError({source, problem.mark.line + 1},
                     fmt::format("this is not valid YAML ({}). Check the indentation, brackets and "
                                 "quotes here and just above.",
                                 problem.msg));
  }
  return builder.take();
}

void relocate(Setting& setting, const Location& where) {
  setting.where = where;
  for (Setting& item : setting.items) relocate(item, where);
}

}  // namespace winnow

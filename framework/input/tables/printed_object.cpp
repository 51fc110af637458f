#include "input/tables/printed_object.hpp"

#include <algorithm>
#include <cctype>
#include <nlohmann/json.hpp>
#include <utility>

#include "input/tables/printed_names.hpp"
#include "input/text/number.hpp"
#include "input/text/yaml.hpp"

namespace winnow {
namespace {

/// Builds a tree from the JSON parser's events. The parser's own ordered tree searches for each key
/// linearly, which is too slow for thousands.
class JsonTreeBuilder : public nlohmann::json_sax<nlohmann::json> {
 public:
  Setting take() { return std::move(open_[0].items[0]); }

  bool null() override { return add({}); }
  bool boolean(bool value) override { return add(Setting::of(value ? "true" : "false")); }
  bool number_integer(std::int64_t value) override {
    return add(Setting::of(std::to_string(value)));
  }
  bool number_unsigned(std::uint64_t value) override {
    return add(Setting::of(std::to_string(value)));
  }
  bool number_float(double value, const std::string& /*text*/) override {
    return add(Setting::of(number_text(value)));
  }
  bool string(std::string& text) override { return add(Setting::of(text)); }
  bool binary(binary_t& /*bytes*/) override { return false; }
  bool key(std::string& name) override {
    key_ = name;
    return true;
  }
  bool start_object(std::size_t /*size*/) override { return open(Setting::map); }
  bool start_array(std::size_t /*size*/) override { return open(Setting::list); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }
  bool parse_error(std::size_t /*place*/, const std::string& /*token*/,
                   const nlohmann::json::exception& /*problem*/) override {
    return false;
  }

 private:
  /// Deeper values are left out, since the tree is walked by recursion.
  static constexpr std::size_t deepest = 32;

  bool add(Setting setting) {
    setting.key = std::exchange(key_, {});
    if (too_deep_ == 0) open_.back().items.push_back(std::move(setting));
    return true;
  }
  bool open(Setting::Kind kind) {
    if (open_.size() > deepest) {
      ++too_deep_;
    } else {
      open_.push_back({kind, std::exchange(key_, {})});
    }
    return true;
  }
  bool close() {
    if (too_deep_ > 0) {
      --too_deep_;
      return true;
    }
    Setting finished = std::move(open_.back());
    open_.pop_back();
    open_.back().items.push_back(std::move(finished));
    return true;
  }

  std::vector<Setting> open_ = std::vector<Setting>(1);
  std::size_t too_deep_ = 0;
  std::string key_;
};

/// Puts quotes around words such as NaN, -Infinity and None, so that the quick parser takes them.
std::string with_quoted_words(std::string_view text) {
  const auto is_letter = [&](std::size_t at) {
    return at < text.size() && std::isalpha(static_cast<unsigned char>(text[at])) != 0;
  };
  std::string json;
  for (std::size_t at = 0, end = 1; at < text.size(); at = end++) {
    if (text[at] == '"') {
      while (end < text.size() && text[end] != '"') end += text[end] == '\\' ? 2 : 1;
      ++end;
    }
    const bool word = is_letter(at) || (text[at] == '-' && is_letter(end));
    while (word && is_letter(end)) ++end;
    const std::string_view part = text.substr(at, end - at);
    const std::string_view quote = word && printed_number(part) ? "\"" : "";
    json.append(quote).append(part).append(quote);
  }
  return json;
}

bool holds_a_value(const Setting& setting) {
  return setting.kind == Setting::scalar || std::ranges::any_of(setting.items, holds_a_value);
}

Setting parsed_object(std::string text) {
  if (JsonTreeBuilder tree; nlohmann::json::sax_parse(text, &tree)) return tree.take();
  if (JsonTreeBuilder tree; nlohmann::json::sax_parse(with_quoted_words(text), &tree))
    return tree.take();
  // YAML is slower, and takes single quotes or none. It also takes any text in braces for keys.
  std::ranges::replace(text, '\t', ' ');
  try {
    Setting tree = parse_yaml(text, "its output");
    return holds_a_value(tree) ? std::move(tree) : Setting();
  } catch (const InputError&) {
    require_few_values(std::ranges::count(text, ','));
    return {};  // the braces were ordinary printed text
  }
}

/// Where the last list of objects begins, if only blanks stand before it on its line.
std::size_t last_list_start(const std::string& text) {
  for (std::size_t at = text.size();
       at > 0 && (at = text.rfind('[', at - 1)) != std::string::npos;) {
    const std::size_t next = text.find_first_not_of(" \t\n", at + 1);
    if (next != std::string::npos && text[next] == '{' &&
        (at == 0 || text[at - 1] == '\n' || text.find_first_not_of(" \t\n") == at))
      return at;
  }
  return std::string::npos;
}

}  // namespace

PrintedObject last_object(const std::string& text) {
  constexpr std::size_t none = std::string::npos;
  const std::size_t brace = text.rfind('}');
  if (brace == none) return {};
  const std::size_t after = text.find_first_not_of(" \t\n", brace + 1);
  if (after != none && text[after] == ']') {
    if (const std::size_t start = last_list_start(text); start < brace) {
      if (Setting tree = parsed_object(text.substr(start, after + 1 - start)))
        return {std::move(tree), start, after + 1};
    }
  }
  std::size_t start = ("\n" + text).rfind("\n{");
  // It may also follow blanks, or the [1] that R prints.
  const char first = text[text.find_first_not_of(" \t\n")];
  if (start == none && (first == '[' || first == '{')) start = text.find('{');
  if (start >= brace) return {};
  Setting tree = parsed_object(text.substr(start, brace + 1 - start));
  return tree ? PrintedObject{std::move(tree), start, brace + 1} : PrintedObject();
}

}  // namespace winnow

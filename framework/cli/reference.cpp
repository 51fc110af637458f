#include <iostream>

#include "cli/commands.hpp"
#include "cli/inventory.hpp"
#include "input/experiment/keys.hpp"

namespace winnow::cli {
namespace {

/// The first cell of each row is a name.
void print_markdown(const std::vector<std::string>& headings,
                    const std::vector<std::vector<std::string>>& rows) {
  if (rows.empty()) return;
  std::string rule = "|";
  std::cout << "\n|";
  for (const std::string& heading : headings) {
    std::cout << ' ' << heading << " |";
    rule += "---|";
  }
  std::cout << '\n' << rule << '\n';
  for (const auto& row : rows) {
    std::cout << "| `" << printable(row[0]) << "` |";
    for (const std::string& cell : std::span(row).subspan(1)) {
      std::cout << ' ';
      for (const char letter : printable(cell))
        std::cout << (letter == '|' || letter == '*' || letter == '<' ? "\\" : "") << letter;
      std::cout << " |";
    }
    std::cout << '\n';
  }
}

void print_keys(const char* title, const std::vector<Key>& keys) {
  std::vector<std::vector<std::string>> rows;
  rows.reserve(keys.size());
  for (const Key& key : keys) rows.push_back({key.name, meaning_text(key.meaning, key.choices)});
  std::cout << "\n### " << title << '\n';
  print_markdown({"Key", "Means"}, rows);
}

void print_option_table(const std::vector<Option>& options) {
  std::vector<std::vector<std::string>> rows;
  rows.reserve(options.size());
  for (const Option& option : options)
    rows.push_back(
        {option.name, default_text(option), meaning_text(option.meaning, option.choices)});
  print_markdown({"Option", "Default", "Means"}, rows);
}

}  // namespace

ExitStatus show_reference(const Arguments& /*arguments*/, const Workers& workers,
                          Console& /*console*/) {
  std::cout << "# Reference\n\n`winnow reference` prints this page from what the code "
               "declares.\n\n## Keys\n";
  print_keys("The experiment", experiment_keys());
  print_keys("An input", input_keys());
  print_keys("A target", target_keys());
  print_keys("data", data_keys());
  print_keys("observations", observation_keys());
  std::cout << "\n### isolate\n";
  print_option_table(isolation_options());
  std::string kind;
  for (const InventoryEntry& entry : all_entries(Catalog::standard(), workers)) {
    if (entry.kind != kind)
      std::cout << "\n## " << static_cast<char>(std::toupper(entry.kind[0]))
                << plural_of(entry.kind).substr(1) << '\n';
    kind = entry.kind;
    std::cout << printable("\n### " + entry.name + "\n\n" + entry.summary + ".\n");
    print_markdown({"Input", "Range", "Unit", "Means"}, entry.inputs);
    print_markdown({"Output", "Unit", "Means"}, entry.outputs);
    print_option_table(entry.options);
  }
  return answered;
}

}  // namespace winnow::cli

#include <fmt/format.h>

#include <boost/algorithm/string/replace.hpp>
#include <fstream>
#include <iostream>

#include "cli/commands.hpp"
#include "input/text/text_file.hpp"
#include "runtime/host/installation.hpp"

namespace winnow::cli {
namespace {

namespace fs = std::filesystem;

void require_plain_name(const std::string& name) {
  const auto letter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
  const auto plain = [&](char c) {
    return letter(c) || (c >= '0' && c <= '9') || c == '_' || c == '-';
  };
  if (!name.empty() && name.size() <= 100 && letter(name[0]) && std::ranges::all_of(name, plain))
    return;
  throw InputError(fmt::format(
      "'{}' cannot name a plugin. Begin with a letter, and use only letters, digits, _ and -.",
      name));
}

}  // namespace

ExitStatus make_scaffold(const Arguments& arguments, const Workers& /*workers*/,
                         Console& /*console*/) {
  const std::vector<std::string> kinds{"model", "emulator", "design", "acquisition", "density"};
  const std::string kind = arguments.kind == "simulator" ? "model" : arguments.kind;
  if (std::ranges::count(kinds, kind) == 0)
    throw InputError(unknown_name("kind of plugin", kind, kinds));
  if (!arguments.start.empty() && kind != "model")
    throw InputError({"--start"}, "only a model has starts to choose from. Leave this out.");
  fs::path folder = fs::path(arguments.subject).lexically_normal();
  if (!folder.has_filename()) folder = folder.parent_path();
  const std::string name = folder.filename();
  require_plain_name(name);
  if (fs::exists(folder) && !(fs::is_directory(folder) && fs::is_empty(folder)))
    throw InputError({folder.string()},
                     "this exists already, and was left as it is. Choose another name.");

  fs::create_directories(folder);
  std::vector<std::pair<std::string, std::string>> files{{kind + ".cpp", name + ".cpp"},
                                                         {kind + ".yaml", name + ".yaml"},
                                                         {"CMakeLists.txt", "CMakeLists.txt"}};
  if (!arguments.start.empty()) {
    files[0].first = arguments.start + ".cpp";
    files[1].first = "outbreak.yaml";
    files.emplace_back("cases.csv", "cases.csv");
  }
  std::vector<std::string> made;
  for (const auto& [from, to] : files) {
    std::string text = read_text_file(installed("share/winnow/templates") / from, 1U << 20U);
    boost::replace_all(text, "NAME", name);
    boost::replace_all(text, "WINNOW_PREFIX", installed().string());
    std::ofstream file(folder / made.emplace_back(to));
    file << text;
    if (!file.flush()) throw std::runtime_error("cannot write " + (folder / to).string());
  }
  std::cout << printable(
      fmt::format("Made {2}. To run the study:\n\n  cd {1}\n  "
                  "cmake -B build && cmake --build build && winnow run {0}.yaml\n",
                  name, folder.string(), listed(made)));
  return answered;
}

}  // namespace winnow::cli

#include "invocation.hpp"

#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <sstream>
#include <winnow/plugin.hpp>
#include <winnow/random.hpp>

#include "launch.hpp"

namespace command {
namespace {

namespace fs = std::filesystem;

bool is_file(const fs::path& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored);
}

/// Mixes a file into the hash. For a large data file, only its size and its start are used.
std::uint64_t with_file(std::uint64_t hash, const fs::path& path) {
  std::vector<std::uint64_t> words(
      std::min<std::uintmax_t>(fs::file_size(path), most_output_bytes) / 8 + 1);
  std::ifstream(path, std::ios::binary)
      .read(reinterpret_cast<char*>(words.data()), static_cast<std::streamsize>(8 * words.size()));
  for (const std::uint64_t word : words) hash = winnow::mix(hash, word);
  return winnow::mix(hash, fs::file_size(path));
}

}  // namespace

void Invocation::settle(const fs::path& folder) {
  if (words.empty() ||
      (words.size() == 1 && words[0].find(' ') != std::string::npos && !is_file(folder / words[0])))
    throw winnow::BadOption(
        R"('run' must list the program and its arguments, since no shell splits them: run: [Rscript, model.R, "{beta}", "{seed}"].)");
  if (!template_path.empty()) {
    const fs::path path = template_path;
    if (!is_file(path))
      throw winnow::BadOption("there is no template " + template_path + ". Correct its name.");
    template_text = read_file(path);
    const bool marked = path.extension() == ".template" || path.extension() == ".tpl";
    filled_name = marked ? path.stem() : path.filename();
    fingerprint = with_file(fingerprint, path);
    find_placeholders(template_text, placeholders);
  }
  for (std::string& word : words) {
    find_placeholders(word, placeholders);
    const std::size_t start = word.starts_with('-') ? word.find('=') + 1 : 0;
    const std::string name = word.substr(start);
    const fs::path path = (folder / name).lexically_normal();
    if (path == template_path) word.replace(start, name.size(), filled_name);
    // The filled template and the results file belong to each run, even if a copy lies beside the
    // experiment.
    if (path == template_path || name == filled_name || name == results_file || !is_file(path))
      continue;
    word.replace(start, name.size(), path.string());
    fingerprint = with_file(fingerprint, path);
  }
  if (results_file.empty() && placeholders.contains(outputs_file)) results_file = outputs_file;
  if (fs::path(results_file).is_absolute() || results_file.starts_with(".."))
    throw winnow::BadOption(
        "'output_file' must lie in the run's own folder, or runs would overwrite each other. Give "
        "a plain name.");
}

std::string Invocation::misplaced_file(const std::string& failure, const fs::path& folder) {
  std::string plain = failure;
  std::ranges::replace_if(
      plain,
      [](char c) { return std::string_view("'\"`:,()[]").find(c) != std::string_view::npos; }, ' ');
  std::istringstream names(plain);
  for (std::string name; names >> name;) {
    if (!name.starts_with('/') && is_file(folder / name))
      return std::string("\nIt runs in a scratch folder, and '")
          .append(name)
          .append(
              "' lies beside the experiment. Add that file or \"{folder}\" to 'run', and open the "
              "path that the program gets.");
  }
  return "";
}

void Invocation::require_program() const {
  const std::string& program = words[0];
  const auto runs = [](const fs::path& path) {
    return is_file(path) && access(path.c_str(), X_OK) == 0;
  };
  if (runs(program) || program.find('{') != std::string::npos) return;
  if (is_file(program)) {
    throw winnow::BadOption(
        program +
        " is not executable. Use 'chmod +x' on it, or put its interpreter first in 'run'.");
  }
  const char* listed = std::getenv("PATH");
  std::istringstream folders(listed != nullptr ? listed : "/usr/bin:/bin");
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (runs(fs::path(folder) / program)) return;
  }
  throw winnow::BadOption(
      "the program '" + program +
      "' is neither beside the experiment nor on the PATH. Install it, or correct 'run'.");
}

}  // namespace command

#include "report/page/figure_files.hpp"

#include <sys/resource.h>

#include <array>
#include <fstream>
#include <nlohmann/json.hpp>
#include <winnow/process.hpp>

#include "core/json.hpp"
#include "core/replace_file.hpp"
#include "runtime/host/installation.hpp"

namespace winnow::page {
namespace {

namespace fs = std::filesystem;

/// JavaScriptCore reserves well over 100 GB of address space, and aborts if a limit forbids that.
bool addresses_are_limited() {
  constexpr rlim_t ample = rlim_t{256} << 30U;
  rlimit limit{};
  return getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur < ample;
}

/// The command that reads the data and prints the files.
std::vector<std::string> drawing_command() {
  const fs::path own = installed("lib/winnow/report/draw");
  const fs::path script = installed("lib/winnow/report/draw.js");
  if (exists(own) && !addresses_are_limited()) return {own, script};
  const fs::path beside = installed("bin/node");
  return {exists(beside) ? beside : "node", "-e",
          "const read = (file) => require('fs').readFileSync(file, 'utf8');"
          "require('vm').runInThisContext(read(process.argv[1]));"
          "process.stdout.write(winnow.files(read(0)));",
          script};
}

void remove_figures_but(const Json& kept, const fs::path& folder) {
  // Only what winnow made is ever removed: the user may keep figures of their own here.
  std::ifstream made(folder / ".made");
  for (std::string name; std::getline(made, name);) {
    std::error_code ignored;
    if (!kept.contains(name) && name.find('/') == std::string::npos && !name.empty())
      fs::remove(folder / name, ignored);
  }
}

}  // namespace

Json draw_figures(const std::string& data, const Host& host) {
  const std::vector<std::string> command = drawing_command();
  const Descriptor given(platform::open_nameless_file());
  auto [ours, theirs] = Descriptor::pipe();
  if (pwrite(given.get(), data.data(), data.size(), 0) != std::ssize(data))
    throw std::system_error(errno, std::generic_category(), "figures/ could not be drawn");
  std::optional<Process> process;
  try {
    process.emplace(command, "",
                    std::vector<std::pair<int, int>>{{given.get(), STDIN_FILENO},
                                                     {theirs.get(), STDOUT_FILENO}});
  } catch (const std::system_error&) {
    throw std::runtime_error(std::string("figures/ needs Node.js 18 or later on the PATH, since ") +
                             (addresses_are_limited()
                                  ? "'ulimit -v' is set"
                                  : "this winnow was built without JavaScriptCore") +
                             ". The page itself is whole, and can save each figure.");
  }
  theirs = Descriptor();
  std::string reply;
  std::array<char, 65536> block{};
  for (ssize_t got = 0; (got = read(ours.get(), block.data(), block.size())) > 0;)
    reply.append(block.data(), got);
  host.throw_if_cancelled();
  Json files = Json::parse(reply, nullptr, false);
  if (files.is_object()) return files;
  throw std::runtime_error("figures/ could not be drawn: " +
                           (reply.empty()
                                ? command[0] + " " + Process::describe(process->end()) +
                                      (command[1] == "-e" ? ". Is it Node.js 18 or later?" : "")
                                : reply.substr(0, 500)));
}

void remove_figures(const fs::path& folder) { remove_figures_but(Json::object(), folder); }

void save_figures(const std::string& data, const fs::path& folder, const Host& host) {
  const Json files = draw_figures(data, host);
  create_directory(folder);
  remove_figures_but(files, folder);
  std::string names;
  for (const auto& file : files.items()) {
    replace_file(folder / file.key(), [&](std::ostream& stream) {
      stream << file.value().get_ref<const std::string&>();
    });
    names += file.key() + "\n";
  }
  replace_file(folder / ".made", [&](std::ostream& stream) { stream << names; });
}

}  // namespace winnow::page

#include "runtime/host/catalog.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <array>

#include <boost/dll/shared_library.hpp>
#include <cstdlib>
#include <fstream>
#include <sstream>

#include "runtime/host/installation.hpp"

namespace winnow {
namespace {

namespace fs = std::filesystem;
constexpr const char* entry_symbol = "winnow_plugin_entry";

/// Loading a library runs its code, so one that cannot be a plugin is left alone.
bool mentions_entry(const fs::path& library) {
  std::ifstream file(library, std::ios::binary);
  const std::size_t overlap = std::strlen(entry_symbol);
  std::string window;
  std::array<char, 1U << 16U> block{};
  while (file.read(block.data(), block.size()) || file.gcount() > 0) {
    window.erase(0, window.size() - std::min(window.size(), overlap));
    window.append(block.data(), file.gcount());
    if (window.find(entry_symbol) != std::string::npos) return true;
  }
  return false;
}

bool has_required_functions(const winnow_plugin& plugin) {
  if (plugin.create == nullptr || plugin.destroy == nullptr || plugin.functions == nullptr) {
    return false;
  }
  switch (plugin.kind) {
    case WINNOW_KIND_SIMULATOR:
      return grown(static_cast<const winnow_simulator*>(plugin.functions)).run != nullptr;
    case WINNOW_KIND_EMULATOR: {
      const auto table = grown(static_cast<const winnow_emulator*>(plugin.functions));
      return table.fit && table.release && table.predict && table.save && table.load;
    }
    case WINNOW_KIND_DESIGN:
      return grown(static_cast<const winnow_design*>(plugin.functions)).generate != nullptr;
    case WINNOW_KIND_ACQUISITION:
      return grown(static_cast<const winnow_acquisition*>(plugin.functions)).ask != nullptr;
    case WINNOW_KIND_DENSITY: {
      const auto table = grown(static_cast<const winnow_density*>(plugin.functions));
      return table.fit && table.release && table.log_likelihood;
    }
    default:
      return false;
  }
}

}  // namespace

const char* kind_name(int kind) {
  constexpr std::array names{"simulator", "emulator", "design", "acquisition", "density"};
  return names.at(kind);
}

Catalog::Catalog(std::vector<fs::path> folders) : folders_(std::move(folders)) {
  for (const fs::path& folder : folders_) {
    std::error_code error;
    if (fs::is_regular_file(folder, error)) add_library(folder);
    std::vector<fs::path> libraries;
    for (const auto& entry : fs::directory_iterator(folder, error)) {
      if (entry.path().extension() == ".so") libraries.push_back(entry.path());
    }
    std::ranges::sort(libraries);
    for (const fs::path& library : libraries) add_library(library);
  }
}

Catalog Catalog::standard(std::vector<fs::path> first) {
  if (const char* listed = std::getenv("WINNOW_PLUGIN_PATH")) {
    std::istringstream stream(listed);
    for (std::string folder; std::getline(stream, folder, ':');) {
      if (!folder.empty()) first.emplace_back(folder);
    }
  }
  for (const fs::path& folder : bundled_plugin_folders()) first.push_back(folder);
  return Catalog(std::move(first));
}

void Catalog::add_library(const fs::path& library) {
  const auto skip = [&](const std::string& why) {
    problems_.push_back(fmt::format("{}: {}", library.string(), why));
  };
  if (!mentions_entry(library)) return skip("it is not a winnow plugin (it has no WINNOW_PLUGINS)");
  const winnow_plugin* (*entry)(std::size_t) = nullptr;
  try {
    const auto mode = boost::dll::load_mode::rtld_now | boost::dll::load_mode::rtld_local |
                      static_cast<boost::dll::load_mode::type>(RTLD_NODELETE);
    const boost::dll::shared_library loaded(fs::absolute(library), mode);
    entry = &loaded.get<const winnow_plugin*(std::size_t)>(entry_symbol);
  } catch (const std::exception& problem) {
    return skip(fmt::format("it would not load, so rebuild it ({})", problem.what()));
  }
  for (std::size_t index = 0; const winnow_plugin* offered = entry(index); ++index) {
    const winnow_plugin plugin = grown(offered);
    if (plugin.abi_version != WINNOW_ABI_VERSION) {
      return skip(
          fmt::format("it was built for plugin interface {}, and this winnow has {}. "
                      "Rebuild it, or update winnow",
                      plugin.abi_version, WINNOW_ABI_VERSION));
    }
    if (plugin.name == nullptr || !has_required_functions(plugin)) {
      return skip("a plugin in it is of an unknown kind, or lacks a name or a required function");
    }
    const bool shadowed = std::ranges::any_of(plugins_, [&](const InstalledPlugin& other) {
      return other.name == plugin.name && other.plugin.kind == plugin.kind;
    });
    if (!shadowed) plugins_.push_back({plugin, plugin.name, library});
  }
}

const InstalledPlugin& Catalog::find(int kind, const std::string& name,
                                     const Location& where) const {
  std::vector<std::string> names;
  for (const InstalledPlugin& installed : plugins_) {
    if (installed.plugin.kind != kind) continue;
    if (installed.name == name) return installed;
    names.push_back(installed.name);
  }
  throw InputError(where, unknown_name(kind_name(kind), name, names) + search_text() +
                              "\nFor a plugin of your own, add its folder to 'plugin_path:'.");
}

std::string Catalog::search_text() const {
  std::string text = "\nLooked in:";
  for (const fs::path& folder : folders_) {
    std::error_code ignored;
    text += "\n  " + folder.string() + (fs::exists(folder, ignored) ? "" : " (does not exist)");
  }
  for (const std::string& problem : problems_) text += "\nSkipped " + problem;
  return text;
}

}  // namespace winnow

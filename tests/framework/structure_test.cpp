// The rules of docs/architecture.md that a compiler does not check by itself.
#include <gtest/gtest.h>

#include <map>
#include <regex>
#include <sstream>

#include "methods/design/method.hpp"
#include "support/lab.hpp"

namespace winnow {
namespace {

/// Calls visit(path from the project's root, the first group) for each line that matches.
template <class Visit>
void each_source_line(const std::string& top, const std::regex& pattern, const Visit& visit) {
  for (const auto& entry : lab::fs::recursive_directory_iterator(lab::source_path(top))) {
    if (entry.path().extension() != ".hpp" && entry.path().extension() != ".cpp") continue;
    std::istringstream lines(lab::read_file(entry.path()));
    std::smatch found;
    for (std::string line; std::getline(lines, line);) {
      if (std::regex_search(line, found, pattern, std::regex_constants::match_continuous))
        visit(entry.path().lexically_relative(lab::source_path("")).string(), found[1].str());
    }
  }
}

TEST(Structure, IncludesNeverPointBack) {
  const lab::Words layers{"core/",
                          "numerics/",
                          "input/",
                          "runtime/host/",
                          "runtime/execution/",
                          "runtime/store/",
                          "runtime/study/",
                          "runtime/emulation/",
                          "runtime/inference/",
                          "runtime/scenarios/",
                          "runtime/decision/",
                          "methods/",
                          "report/",
                          "jobs",
                          "cli/"};
  const auto rank = [&](const std::string& path) {
    return std::ranges::find_if(layers, [&](const auto& one) { return path.starts_with(one); }) -
           layers.begin();
  };
  const auto method_of = [](const std::string& path) {
    const std::size_t end = path.find('/', 8);
    return path.starts_with("methods/") && !path.starts_with("methods/shared/") &&
                   end != std::string::npos
               ? path.substr(8, end - 8)
               : "";
  };
  int checked = 0;
  each_source_line("framework", std::regex("#include \"(.*/.*)\""),
                   [&](const std::string& file, const std::string& included) {
                     const std::string own = file.substr(file.find('/') + 1);
                     if (own.starts_with("sdk/")) return;
                     EXPECT_LT(rank(own), std::ssize(layers)) << file << " is in no layer";
                     EXPECT_LE(rank(included), rank(own)) << file << " includes " << included;
                     // History matching hands its runs to the posterior, through these two headers
                     // alone.
                     const bool hands_over = method_of(own) == "history_matching" &&
                                             (included == "methods/posterior/round_loop.hpp" ||
                                              included == "methods/posterior/settings.hpp");
                     EXPECT_TRUE(method_of(included).empty() ||
                                 method_of(included) == method_of(own) || hands_over)
                         << file << " reaches into a method's folder";
                     ++checked;
                   });
  EXPECT_GT(checked, 300);
}

TEST(Structure, OnlyThePlatformFolderKnowsLinux) {
  const std::regex linux_only(
      R"(.*(__linux__|__GLIBC__|"/proc|"/sys|<linux/|\b(pipe2|memfd_create|POLLRDHUP|SOCK_CLOEXEC|)"
      R"(sched_getaffinity|fdatasync|lgamma_r|prctl|epoll_\w+|eventfd|ioctl|environ|\w+_np)\b))");
  std::size_t within = 0;
  for (const char* top : {"framework", "plugins", "models"}) {
    each_source_line(top, linux_only, [&](const std::string& file, const std::string& name) {
      EXPECT_TRUE(file.starts_with("framework/platform/")) << file << " uses " << name;
      ++within;
    });
  }
  EXPECT_GT(within, 10);
}

TEST(Structure, NoTwoTypesHaveOneName) {
  std::map<std::string, std::string> files;
  for (const char* top : {"framework", "plugins", "models", "tests"}) {
    each_source_line(top, std::regex(R"((?:struct|class|enum class|enum) (\w+)(?: : .*)? \{)"),
                     [&](const std::string& file, const std::string& name) {
                       const auto [first, fresh] = files.emplace(name, file);
                       EXPECT_TRUE(fresh) << name << " is in " << first->second << " and " << file;
                     });
  }
  EXPECT_GT(files.size(), 200);
}

struct WithoutAnswer : design::DesignMethod {
  using DesignMethod::DesignMethod;
  static void answer();
};
struct WithoutParagraph : design::DesignMethod {
  using DesignMethod::DesignMethod;
  static void paragraph();
};
struct WithoutPageData : design::DesignMethod {
  using DesignMethod::DesignMethod;
  static void add_page_data();
};
struct WithEveryPart : design::DesignMethod {
  using DesignMethod::DesignMethod;
};

TEST(Structure, AMethodThatLacksAPartIsNone) {
  EXPECT_TRUE(IsMethod<WithEveryPart>);
  EXPECT_FALSE(IsMethod<WithoutAnswer>);
  EXPECT_FALSE(IsMethod<WithoutParagraph>);
  EXPECT_FALSE(IsMethod<WithoutPageData>);
}

}  // namespace
}  // namespace winnow

#include "support/adapters.hpp"

#include <fmt/format.h>

namespace winnow::lab {

Server::Server(int runs) : url_("http://127.0.0.1:") {
  auto [ours, theirs] = Descriptor::pipe();
  process_ = std::make_unique<Process>(
      Words{"python3", source_path("tests/fixtures/umbridge_server.py"), std::to_string(runs)}, "",
      std::vector<std::pair<int, int>>{{theirs.get(), STDOUT_FILENO}});
  theirs = Descriptor();
  for (char digit = 0; read(ours.get(), &digit, 1) == 1 && digit != '\n';) url_ += digit;
}

std::string mpirun(int ranks) {
  return fmt::format(
      "mpirun --allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 --mca btl "
      "self,vader "
      "--mca btl_vader_single_copy_mechanism none --mca oob_tcp_if_include lo -n {} ",
      ranks);
}

std::string by_tables(const std::string& experiment, const std::string& out,
                      const std::string& answer) {
  return fmt::format(
      "for round in $(seq 200); do\n"
      "  winnow run {0} --out {1}; status=$?; [ $status = 3 ] || break\n"
      "  ask={1}/next_points.csv reply={1}/returned/$round.csv\n"
      "  {2}\n"
      "done; exit $status",
      experiment, out, answer);
}

Json summary_in(const Lab& lab, const std::string& out) {
  return Json::parse(read_file(lab.path(out) / "summary.json"));
}

std::string first_difference(const Lab& lab, const std::string& one, const std::string& other) {
  for (const auto& entry : fs::directory_iterator(lab.path(one))) {
    const fs::path name = entry.path().filename();
    if (name.extension() == ".csv" && name != "series.csv" &&
        read_file(entry.path()) != read_file(lab.path(other) / name))
      return name;
  }
  const auto timeless = [&](const std::string& out) {
    Json summary = summary_in(lab, out);
    summary["seconds"] = summary["simulator_seconds"] = 0;
    return summary;
  };
  const Json changes = Json::diff(timeless(one), timeless(other));
  return changes.empty() ? "" : "summary.json: " + changes[0].dump();
}

}  // namespace winnow::lab

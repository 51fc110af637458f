// An outbreak in a town of households, followed person by person and day by day.
#include <algorithm>
#include <winnow/model.hpp>

class Outbreak : public winnow::Model {
 public:
  using Model::Model;

  // Many threads call this at once, so keep all state in it, and draw only from run.random().
  void run(winnow::Run& run) const {
    winnow::Random& random = run.random();
    std::vector<bool> caught(people_);
    std::vector<std::size_t> ill;
    const auto expose = [&](std::size_t person) {
      if (person >= people_ || caught[person]) return;
      caught[person] = true;
      ill.push_back(person);
    };
    for (int i = 0; i < 20; ++i) expose(random.below(people_));

    run[peak_] = run[total_] = 0;
    for (double& ill_today : run[ill_]) {
      for (const std::size_t person : std::exchange(ill, {})) {
        if (random.chance(run[at_home_])) expose(person / 4 * 4 + random.below(4));
        if (random.chance(run[in_town_])) expose(random.below(people_));
        if (!random.chance(1 / run[days_ill_])) ill.push_back(person);
      }
      ill_today = static_cast<double>(ill.size());
      run[peak_] = std::max(run[peak_], ill_today);
    }
    for (const bool was_ill : caught) run[total_] += was_ill ? 1 : 0;
  }

 private:
  std::size_t people_ =
      integer_option("people", 2000, "people in the town, in households of four", {20, 1e8});
  Input at_home_ = input("at_home", 0.05, 0.6, {"/day", "contacts in the household"});
  Input in_town_ = input("in_town", 0.05, 0.6, {"/day", "contacts with anyone"});
  Input days_ill_ = input("days_ill", 2, 8, {"days", "mean length of the illness"});
  Output peak_ = output("peak", {"people", "most who are ill at once"});
  Output total_ = output("total", {"people", "all who were ever ill"});
  Series ill_ = series("ill", winnow::steps(1, 60), {"people", "ill on each day"});
};

WINNOW_PLUGINS(winnow::simulator<Outbreak>("NAME", "An outbreak in a town of households"))

#include "triangulation.hpp"

#include <libqhull_r/qhull_ra.h>

#include <cstdio>
#include <memory>
#include <string>

namespace winnow::learning {

std::vector<Simplex> triangulate(Matrix points) {
  const auto close = [](std::FILE* file) { std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> silence(std::fopen("/dev/null", "w"), close);
  const auto release = [](qhT* qh) {
    int blocks = 0;
    int bytes = 0;
    qh_freeqhull(qh, 0);
    qh_memfreeshort(qh, &blocks, &bytes);
    delete qh;
  };
  const std::unique_ptr<qhT, decltype(release)> owner(new qhT, release);
  qhT* const qh = owner.get();
  qh_zero(qh, silence.get());
  // Corners of a box lie on one sphere. QJ breaks such ties by a fixed, tiny jiggle.
  std::string command = "qhull d QJ Qbb Pp";
  std::vector<Simplex> simplices;
  if (qh_new_qhull(qh, static_cast<int>(points.columns()), static_cast<int>(points.rows()),
                   points.data(), 0, command.data(), nullptr, silence.get()) != 0)
    return simplices;
  for (facetT* facet = qh->facet_list; facet != nullptr && facet->next != nullptr;
       facet = facet->next) {
    if (facet->upperdelaunay != 0) continue;
    Simplex& simplex = simplices.emplace_back();
    for (int k = 0; k < qh_setsize(qh, facet->vertices); ++k)
      simplex.push_back(qh_pointid(qh, static_cast<vertexT*>(facet->vertices->e[k].p)->point));
  }
  return simplices;
}

}  // namespace winnow::learning

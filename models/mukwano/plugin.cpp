#include "model.hpp"
#include "simulation.hpp"

WINNOW_PLUGINS(winnow::simulator<mukwano::Mukwano<mukwano::simulate>>(
    "mukwano", "HIV and partnerships in rural Uganda, after Andrianakis et al. (2017)"))

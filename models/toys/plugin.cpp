#include "curves.hpp"
#include "sirs.hpp"

using winnow::simulator;

WINNOW_PLUGINS(simulator<toys::Sine>("sine", "A sine curve, without noise"),
               simulator<toys::Sirs>("sirs", "A stochastic SIRS epidemic"),
               simulator<toys::SirsOde>("sirs_ode", "The SIRS epidemic as differential equations"))

#include "formulas.hpp"
#include "sirs.hpp"

namespace {

template <const toys::ToyFormula& formula>
winnow_plugin toy(const char* name, const char* summary) {
  return winnow::simulator<toys::FormulaModel<formula>>(name, summary);
}

}  // namespace

WINNOW_PLUGINS(winnow::simulator<toys::Sirs>("sirs", "A stochastic SIRS epidemic"),
               winnow::simulator<toys::SirsOde>("sirs_ode",
                                                "The SIRS epidemic as differential equations"),
               toy<toys::sine>("sine", "A sine curve"),
               toy<toys::yuan_wahba>("yuanwahba", "A curve whose noise varies sevenfold"),
               toy<toys::goldberg>("goldberg", "A sine curve whose noise grows"),
               toy<toys::williams>("williams", "A curve whose noise varies a hundredfold"),
               toy<toys::forrester>("forrester", "A curve with one deep minimum"),
               toy<toys::ishigami>("ishigami",
                                   "Three inputs, one of which acts only through another"),
               toy<toys::sobol_g>("sobol_g", "Eight inputs of falling importance, with kinks"),
               toy<toys::friedman>("friedman", "Five inputs, two of which interact"),
               toy<toys::borehole>("borehole", "Water flow through a borehole"),
               toy<toys::piston>("piston", "The cycle time of a piston"),
               toy<toys::wing_weight>("wingweight", "The weight of a light aircraft's wing"))

// All that winnow does, a function each. A job prints nothing and touches no state of the process:
// its thread count, its progress and its interrupt are those of the `Workers` that it is given.
#pragma once

#include "jobs/backtest.hpp"
#include "jobs/check.hpp"
#include "jobs/compare.hpp"
#include "jobs/decide.hpp"
#include "jobs/likelihood.hpp"
#include "jobs/predict.hpp"
#include "jobs/project.hpp"
#include "jobs/report.hpp"
#include "jobs/run.hpp"
#include "jobs/simulate.hpp"

// A kit for individual-based models. docs/kit.md describes it. It needs the headers of Boost.
#pragma once

#include <winnow/kit/draws.hpp>
#include <winnow/kit/events.hpp>
#include <winnow/kit/networks.hpp>
#include <winnow/kit/people.hpp>
#include <winnow/kit/stepped_model.hpp>
#include <winnow/kit/weighted_choice.hpp>

# What if antiretroviral treatment had come five years sooner, or not at all?
as_it_was: {}
sooner: {treatment_start: 1999, treatment_full: 2003}
never: {treatment_rate: 0}
